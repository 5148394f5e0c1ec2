#include "hamiltonian/moves.hpp"

namespace plait {

void Flow::checkpoint(Archive& archive) {
  exchange(archive, "centre", View<double>(centre));
  metric.checkpoint(archive);
  exchange(archive, "angle", angle);
  correction.checkpoint(archive.part("correction"));
}

HamiltonianMoves::HamiltonianMoves(const Problem& problem, Filter& filter, const Flow& flow)
    : flow_(flow),
      posterior_(problem, filter, Objective::Kind::posterior, Objective::Source::approximation),
      momentum_(flow.centre.size()) {
  posterior_.correct_by(&flow.correction);
}

void HamiltonianMoves::evaluate(Site& site) {
  site.log_density = posterior_.value(site.coordinates, site.gradient);
}

Site HamiltonianMoves::site_at(View<const double> position) {
  Site site(posterior_.dimension());
  std::ranges::copy(position, site.coordinates.begin());
  evaluate(site);
  return site;
}

void HamiltonianMoves::kick(const Site& site, double size) {
  flow_.metric.whiten_gradient(site.gradient, scratch_);
  momentum_ += size * (scratch_ + offset_);
}

/// A trajectory that diverges is given up before it asks for approximations at absurd parameters.
/// The rule holds at both ends, so the way back would be given up too.
bool HamiltonianMoves::is_within_reach() const {
  return offset_.squaredNorm() < 400 + 20 * static_cast<double>(offset_.size());
}

double HamiltonianMoves::glide(const Site& start, double angle, Random& random, Site& end) {
  if (!start.possible()) return -infinity;
  // Now and then the steps are much shorter, which frees a chain from a place where it is stiff.
  const double longest = 1.25 * angle * std::cbrt(random.uniform());
  const double whole = quarter_turn * (0.85 + 0.5 * random.uniform());
  const double steps = std::min(std::ceil(whole / longest), most_steps);
  const double turn = std::min(whole / steps, longest);
  // This size makes a step exact for a normal law with any centre.
  const double half_kick = std::tan(turn / 2);
  for (double& each : momentum_) each = random.normal();
  const double kinetic = momentum_.squaredNorm() / 2;
  offset_ = flow_.metric.whiten(start.coordinates - flow_.centre);
  if (!is_within_reach()) return -infinity;
  end = start;
  for (int step = 0; step < static_cast<int>(steps); ++step) {
    kick(end, half_kick);
    scratch_ = std::cos(turn) * offset_ + std::sin(turn) * momentum_;
    momentum_ = std::cos(turn) * momentum_ - std::sin(turn) * offset_;
    offset_ = scratch_;
    if (!is_within_reach()) return -infinity;
    flow_.metric.colour(offset_, end.coordinates);
    end.coordinates += flow_.centre;
    evaluate(end);
    if (!end.possible()) return -infinity;
    kick(end, half_kick);
  }
  return kinetic - momentum_.squaredNorm() / 2;
}

double HamiltonianMoves::propose(View<const double> current, bool screens, Random& random,
                                 View<double> proposed) {
  constexpr double walking_share = 0.05;
  constexpr double unscreened_error = 1;
  // A plain walk can reach where the approximation fails.
  if (random.uniform() < walking_share) {
    for (double& each : momentum_) each = random.normal();
    flow_.metric.colour(momentum_, scratch_);
    const double size = 2 / std::sqrt(static_cast<double>(current.size()));
    for (std::size_t k = 0; k < current.size(); ++k)
      proposed[k] = current[k] + size * scratch_[static_cast<Eigen::Index>(k)];
    return 0;
  }
  if (end_.possible() && std::ranges::equal(current, end_.coordinates)) here_ = end_;
  if (!std::ranges::equal(current, here_.coordinates)) here_ = site_at(current);
  std::ranges::copy(current, proposed.begin());
  const double log_correction = glide(here_, flow_.angle, random, end_);
  if (log_correction == -infinity) return log_correction;
  std::ranges::copy(end_.coordinates, proposed.begin());
  if (!screens) return log_correction;
  // Any odd function of the energy's error may decide a first stage (Banterle and others, 2019).
  const double gain = end_.log_density - here_.log_density + log_correction;
  const double first = gain - std::clamp(gain, -unscreened_error, unscreened_error);
  return metropolis_accept(first, random) ? log_correction - first : -infinity;
}

}  // namespace plait
