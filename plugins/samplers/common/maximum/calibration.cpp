#include "calibration.hpp"

#include <Eigen/Cholesky>
#include <utility>

#include "plait/abi/panel_layout.hpp"
#include "plait/abi/places.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {

void choose_near(Filter& filter, View<const double> parameters) {
  if (auto* const approximation = find<ApproximateLikelihood>(filter))
    approximation->anchor(parameters);
  choose_filter(filter, parameters, FilterUse::estimates);
}

bool Calibration::suits(const Problem& problem, const Filter& filter) {
  constexpr std::size_t most_parameters = 200;
  return panel_of(problem) == nullptr && problem.prior->dimension() <= most_parameters &&
         find<ApproximateLikelihood>(filter) != nullptr &&
         find<ApproximateGradient>(filter) != nullptr && find<BlockedPass>(filter) == nullptr;
}

Calibration::Calibration(Context& context, Filter& filter)
    : context_(context),
      filter_(filter),
      uncorrected_(context.problem(), filter, Objective::Kind::likelihood,
                   Objective::Source::approximation),
      corrected_(uncorrected_),
      correction_(uncorrected_.dimension()) {
  corrected_.correct_by(&correction_);
}

double Calibration::estimate(const VectorXd& position, Random& random) {
  const std::vector<double> parameters = uncorrected_.coordinates().constrain(position);
  return or_impossible([&] { return filter_.run({parameters}, random); });
}

std::vector<double> Calibration::estimates(const VectorXd& position, Random& random) {
  std::vector<double> logs(12);
  for (double& each : logs) each = estimate(position, random);
  return logs;
}

bool Calibration::begin_at(const VectorXd& centre, Random& random) {
  constexpr std::size_t first_particles = 64;
  constexpr double fit_overhead = 200;
  constexpr double most_variance = 4;
  const ParticleRule rule = {.target = 1,
                             .fewest = first_particles,
                             .most = Options(context_)["max_particles"].count(),
                             .overhead = fit_overhead};
  filter_.suggest_particles(std::min(first_particles, rule.most));
  choose_near(filter_, uncorrected_.coordinates().constrain(centre));
  context_.note("filter", filter_name(filter_, Options(context_)["filter"]).c_str());
  for (double change = infinity; change > 2;) {
    variance_ = rule.variance_of(estimates(centre, random));
    change = rule.apply(filter_, variance_);
    variance_ /= change;
  }
  context_.note("particles", std::to_string(filter_.particles()).c_str());
  return variance_ < most_variance;
}

bool Calibration::leave_level_ground(VectorXd& position, Random& random) {
  constexpr int most_strides = 40;
  constexpr double plain_fall = 0.5;
  const VectorXd scales = uncorrected_.scales(position);
  const auto mean_estimate = [&](const VectorXd& at) {
    const std::vector<double> logs = estimates(at, random);
    return VectorXd::Map(logs.data(), std::ssize(logs)).mean();
  };
  for (Eigen::Index k = 0; k < position.size(); ++k) {
    const double lowest = uncorrected_.value(position) - plain_fall;
    // A bound lies far out on this scale.
    const double stride = -std::copysign(scales[k], position[k]);
    VectorXd inner = position;
    int strides = 0;
    do {
      inner[k] += stride;
    } while (++strides < most_strides && uncorrected_.value(inner) > lowest);
    if (strides <= 2 || !(mean_estimate(inner) > mean_estimate(position))) continue;
    position = inner;
    return true;
  }
  return false;
}

/// It leaves out the coordinates in which the likelihood is level, as it is beside a bound. Noise
/// would give them a slope.
void Calibration::measure_frame(const VectorXd& centre) {
  constexpr double level_curvature = 0.02;
  const MatrixXd hessian = wide_hessian_at(corrected_, centre);
  const VectorXd scales = corrected_.scales(centre);
  std::vector<Eigen::Index> curved;
  for (Eigen::Index k = 0; k < scales.size(); ++k) {
    if (std::abs(hessian(k, k)) * scales[k] * scales[k] > level_curvature) curved.push_back(k);
  }
  const VectorXd sharp = hessian_at(corrected_, centre).diagonal();
  is_rough_ = is_rough_ || std::ranges::any_of(curved, [&](Eigen::Index k) {
                return std::abs(sharp[k] - hessian(k, k)) >
                       std::abs(hessian(k, k)) + 1 / (scales[k] * scales[k]);
              });
  const MatrixXd root =
      definite_inverse(hessian(curved, curved), scales(curved), 1).llt().matrixL();
  const MatrixXd picked =
      MatrixXd::Identity(scales.size(), scales.size())(curved, Eigen::indexing::all);
  colouring_ = picked.transpose().lazyProduct(root);
  frame_ = {centre, picked};
  for (auto column : frame_.whitening.colwise())
    column = root.triangularView<Eigen::Lower>().solve(VectorXd(column));
}

void Calibration::sound(const VectorXd& position, Random& random) {
  Sounding sounding = {Site(position.size())};
  Site& site = sounding.site;
  site.coordinates = position;
  site.log_density = uncorrected_.value(position, site.gradient);
  if (!site.possible()) return;
  // The log of an unbiased estimate is low by about half its variance.
  sounding.error = estimate(position, random) + variance_ / 2 - site.log_density;
  if (sounding.error > -infinity) soundings_.push_back(sounding);
}

bool Calibration::refine(const VectorXd& centre, std::size_t count, Random& random) {
  constexpr std::size_t most_soundings = 600;
  constexpr double plainly_less = 0.5;
  corrected_.anchor(centre);
  measure_frame(centre);
  // A quadratic alone follows the likelihood less far than it does an approximation's error,
  // and has more to learn.
  if (is_rough_) count *= 4;
  const double radius = is_rough_ ? 0.7 : 1;
  const double reach = Correction::reach(frame_) / (is_rough_ ? 4 : 1);
  std::erase_if(soundings_, [&](const Sounding& each) {
    return frame_.whiten(each.site.coordinates).squaredNorm() > reach;
  });
  const std::size_t before = soundings_.size();
  VectorXd scores(colouring_.cols());
  // In opposite pairs, the curvature has no part in the slopes.
  for (std::size_t pair = 0; pair < std::min(count, most_soundings) / 2; ++pair) {
    for (double& score : scores) score = radius * random.normal();
    sound(centre + colouring_ * scores, random);
    sound(centre - colouring_ * scores, random);
  }
  if (soundings_.size() < before + std::min(count, most_soundings) / 4) return false;
  if (soundings_.size() > most_soundings)
    soundings_.erase(soundings_.begin(), soundings_.end() - most_soundings);
  const Correction former = std::exchange(correction_, Correction(frame_, soundings_));
  if (is_rough_ || correction_.unexplained() > variance_) {
    const Correction alone = Correction::standing_alone(frame_, soundings_);
    is_rough_ = is_rough_ || alone.unexplained() < plainly_less * correction_.unexplained();
    if (is_rough_) correction_ = alone;
  }
  frame_held_ = bends_alike(former);
  return true;
}

/// Whether the correction has the curvature of the one that gave the frame, along each axis.
bool Calibration::bends_alike(const Correction& former) const {
  constexpr double plain_change = 0.5;
  if (former.stands_alone() != correction_.stands_alone()) return false;
  const auto change = [&](const VectorXd& offset) {
    return correction_.value(frame_.centre + offset) - former.value(frame_.centre + offset);
  };
  const double middle = change(VectorXd::Zero(frame_.centre.size()));
  for (const auto& axis : colouring_.colwise()) {
    if (std::abs(change(axis) + change(-axis) - 2 * middle) > plain_change) return false;
  }
  return true;
}

bool Calibration::survey(const VectorXd& centre) {
  constexpr int most_rounds = 4;
  const auto dimension = static_cast<std::size_t>(centre.size());
  Random random = {dimension};
  if (!begin_at(centre, random)) return false;
  for (int round = 0; round < most_rounds && (round < 2 || !frame_held_); ++round) {
    if (!refine(centre, 80 + 4 * dimension, random)) return false;
  }
  return true;
}

void Calibration::checkpoint(Archive& archive) {
  checkpoint_particles(archive, filter_);
  exchange(archive, "variance", variance_);
  exchange(archive, "is_rough", is_rough_);
  correction_.checkpoint(archive.part("correction"));
  exchange_soundings(archive.part("soundings"), soundings_, uncorrected_.dimension());
}

}  // namespace plait
