#include "hamiltonian/rehearsal.hpp"

#include "../../common/climb.hpp"
#include "warmup/constants.hpp"

namespace plait::warmup {

Rehearsal::Rehearsal(const Problem& problem, FilterPool& pool)
    : problem_(problem),
      pool_(pool),
      flow_(static_cast<Eigen::Index>(problem.prior->dimension())) {}

void Rehearsal::begin_at(const Point& peak, Random& random) {
  constexpr double least_curvature = 0.5;
  std::ranges::copy(peak.position, flow_.centre.begin());
  pool_.anchor(peak.parameters);
  pool_.run(1, random, [&](std::size_t, Evaluator& evaluator, Random&) {
    Objective posterior(problem_, evaluator.filter(), Objective::Kind::posterior,
                        Objective::Source::approximation);
    flow_.metric.adopt(definite_inverse(wide_hessian_at(posterior, flow_.centre),
                                        posterior.scales(flow_.centre), least_curvature));
  });
}

std::vector<double> Rehearsal::anchor() const {
  std::vector<double> parameters(problem_.prior->terms().size());
  problem_.prior->constrain(flow_.centre, parameters);
  return parameters;
}

void Rehearsal::run_round(std::vector<Scout>& scouts, std::size_t moves, double variance,
                          Random& random) {
  std::vector<Lesson> lessons(scouts.size());
  pool_.run(scouts.size(), random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    lessons[index] = lead(scouts[index], moves, variance, evaluator, own);
  });
  double log_angle = 0;
  for (const Lesson& lesson : lessons) {
    soundings_.insert(soundings_.end(), lesson.soundings.begin(), lesson.soundings.end());
    log_angle += lesson.log_angle / static_cast<double>(lessons.size());
  }
  flow_.angle = std::exp(log_angle);
  const std::size_t kept = std::min(soundings_.size(), sounded_rounds * moves * scouts.size());
  soundings_.erase(soundings_.begin(), soundings_.end() - static_cast<std::ptrdiff_t>(kept));
  if (soundings_.size() < scouts.size()) return;
  learn(is_steady_ && foresees(lessons, variance));
  // Those from the way in would distort the correction.
  const auto dimension = static_cast<double>(flow_.centre.size());
  std::erase_if(soundings_, [&](const Sounding& each) {
    return flow_.metric.whiten(each.site.coordinates - flow_.centre).squaredNorm() >
           2 * dimension + 20;
  });
}

/// The estimates may still be very noisy, so they stop only a move that the approximation has
/// judged wildly wrong.
Rehearsal::Lesson Rehearsal::lead(Scout& scout, std::size_t count, double variance,
                                  Evaluator& evaluator, Random& random) const {
  constexpr double widest_angle = 1.2 * HamiltonianMoves::quarter_turn;
  HamiltonianMoves moves(problem_, evaluator.filter(), flow_);
  Lesson lesson = {.log_angle = std::log(flow_.angle)};
  Site here = moves.site_at(scout.point.position);
  Site end;
  Point candidate = scout.point;
  double sum = 0;
  scout.stretch.clear();
  for (std::size_t move = 0; move < count; ++move) {
    const double cooling = moves.glide(here, std::exp(lesson.log_angle), random, end);
    const double chance = acceptance_probability(cooling + end.log_density - here.log_density);
    lesson.log_angle = std::min(lesson.log_angle + angle_gain * (chance - aimed_acceptance),
                                std::log(widest_angle));
    if (random.uniform() < chance) {
      std::ranges::copy(end.coordinates, candidate.position.begin());
      const double excess = evaluator.evaluate(candidate, random) - end.log_density;
      if (excess > scout.point.log_target() - here.log_density - wild_error - variance) {
        scout.point = candidate;
        here = end;
      }
      if (excess > -infinity) {
        // The log of an unbiased estimate is low by about half its variance.
        Sounding& sounding = lesson.soundings.emplace_back(end, excess + variance / 2);
        sounding.error -= flow_.correction.add_to(sounding.site, -1);
      }
    }
    scout.stretch.add({.worth = glide_worth, .position = scout.point.position});
    sum += scout.point.log_target();
  }
  scout.level = sum / static_cast<double>(count);
  return lesson;
}

/// Whether the correction gave the new soundings about as well as their noise allows. A new fit of
/// so many coefficients could then only follow the few passes that nearly lost their particles.
bool Rehearsal::foresees(const std::vector<Lesson>& lessons, double variance) const {
  constexpr double quartile_range = 1.349;  // Of a standard normal.
  std::vector<double> misses;
  for (const Lesson& lesson : lessons) {
    for (const Sounding& each : lesson.soundings)
      misses.push_back(each.error - flow_.correction.value(each.site.coordinates));
  }
  if (misses.size() < 4 * lessons.size()) return false;
  std::ranges::sort(misses);
  const double sd = (misses[3 * misses.size() / 4] - misses[misses.size() / 4]) / quartile_range;
  return sd * sd < tolerated_noise * variance;
}

/// The centre is the mean place, moved by the mean gradient. For a normal law that is exact,
/// wherever the scouts have been.
void Rehearsal::learn(bool keeps_correction) {
  const Eigen::Index dimension = flow_.centre.size();
  const auto count = static_cast<double>(soundings_.size());
  PeakFrame frame = {VectorXd::Zero(dimension), MatrixXd(dimension, dimension)};
  for (const Sounding& each : soundings_) frame.centre += each.site.coordinates / count;
  for (Eigen::Index k = 0; k < dimension; ++k)
    frame.whitening.col(k) = flow_.metric.whiten(VectorXd::Unit(dimension, k));
  if (!keeps_correction) flow_.correction = Correction(frame, soundings_);

  std::vector<Site> sites;
  VectorXd slope = VectorXd::Zero(dimension);
  for (const Sounding& each : soundings_) {
    flow_.correction.add_to(sites.emplace_back(each.site), 1);
    slope += sites.back().gradient / count;
  }
  flow_.metric.learn(sites);
  VectorXd whitened;
  flow_.metric.whiten_gradient(slope, whitened);
  flow_.metric.colour(whitened, slope);
  const VectorXd centre = frame.centre + slope;
  is_steady_ = flow_.metric.whiten(centre - flow_.centre).squaredNorm() <
               steady_shift * static_cast<double>(dimension);
  flow_.centre = centre;
}

bool Rehearsal::holds(double variance) const {
  return flow_.correction.unexplained() < tolerated_noise * variance + largest_unexplained &&
         flow_.angle * HamiltonianMoves::most_steps > HamiltonianMoves::quarter_turn;
}

void Rehearsal::checkpoint(Archive& archive) {
  flow_.checkpoint(archive.part("flow"));
  exchange(archive, "is_steady", is_steady_);
  exchange_soundings(archive.part("soundings"), soundings_, flow_.centre.size());
}

}  // namespace plait::warmup
