#include "plait/toolkit/mcmc/adaptive_walk.hpp"

#include <algorithm>

namespace plait {
namespace {

/// The best step, in deviations of the target, and the acceptance rates that go with it in one
/// dimension and in many (Roberts and Rosenthal, 2001).
constexpr double best_step = 2.38;
constexpr double single_rate = 0.44;
constexpr double joint_rate = 0.234;
constexpr double first_sd = 0.1;

}  // namespace

AdaptiveWalk::AdaptiveWalk(std::size_t dimension, bool componentwise)
    : always_componentwise_(componentwise),
      componentwise_(componentwise),
      log_steps_(dimension, std::log(best_step * first_sd)),
      visits_(dimension),
      mean_(dimension),
      covariance_(dimension * dimension),
      shape_(dimension, first_sd) {}

void AdaptiveWalk::propose(View<const double> current, Random& random, View<double> proposed) {
  std::copy(current.begin(), current.end(), proposed.begin());
  if (current.empty()) return;
  if (componentwise_) {
    component_ = random.below(current.size());
    proposed[component_] += std::exp(log_steps_[component_]) * random.normal();
  } else {
    const double step = best_step / std::sqrt(static_cast<double>(current.size()));
    shape_.perturb(step * std::exp(log_scale_), random, proposed);
  }
}

void AdaptiveWalk::adapt(const Step& step, const Outcome& outcome) {
  if (mean_.empty()) return;
  if (componentwise_) adapt_component(outcome);
  componentwise_ = always_componentwise_ || step.iteration + 1 < step.warmup / 4;
  if (componentwise_) return;
  if (positions_seen_ == 0) {
    begin_joint_stage(outcome.position);
    return;
  }
  const double rate = joint_rate + (single_rate - joint_rate) / static_cast<double>(mean_.size());
  const double success = outcome.acceptance / outcome.ceiling;
  log_scale_ += std::min(success - rate, 3.0) / std::pow(positions_seen_, 0.6);
  learn(outcome.position);
}

void AdaptiveWalk::adapt_component(const Outcome& outcome) {
  // Under noise, acceptances are nearly all 0 or 1. So the gain is bounded, not each success, which
  // would move the rate at which the step comes to rest.
  const double gain = 2 / std::sqrt(++visits_[component_]) / std::max(outcome.ceiling, 2.0 / 3);
  log_steps_[component_] += gain * (outcome.acceptance - single_rate * outcome.ceiling);
}

void AdaptiveWalk::begin_joint_stage(View<const double> position) {
  const std::size_t dimension = mean_.size();
  std::copy(position.begin(), position.end(), mean_.begin());
  for (std::size_t k = 0; k < dimension; ++k) {
    covariance_[k * (dimension + 1)] = std::exp(2 * log_steps_[k]) / (best_step * best_step);
  }
  // The steps count as this many positions, so that a few real ones cannot flatten the shape.
  positions_seen_ = 20 + 10 * static_cast<double>(dimension);
  shape_.assign(mean_, covariance_);
}

void AdaptiveWalk::learn(View<const double> position) {
  if (positions_seen_ == 0) return;
  const std::size_t dimension = mean_.size();
  const double gain = 2 / ++positions_seen_;
  for (std::size_t j = 0; j < dimension; ++j) {
    for (std::size_t i = 0; i < dimension; ++i) {
      double& entry = covariance_[j * dimension + i];
      entry += gain * ((position[i] - mean_[i]) * (position[j] - mean_[j]) - entry);
    }
  }
  for (std::size_t k = 0; k < dimension; ++k) mean_[k] += gain * (position[k] - mean_[k]);
  shape_.assign(mean_, covariance_);
}

void AdaptiveWalk::checkpoint(Archive& archive) {
  exchange(archive, "componentwise", componentwise_);
  exchange(archive, "log_steps", View<double>(log_steps_));
  exchange(archive, "visits", View<double>(visits_));
  exchange(archive, "mean", View<double>(mean_));
  exchange(archive, "covariance", View<double>(covariance_));
  exchange(archive, "positions_seen", positions_seen_);
  exchange(archive, "log_scale", log_scale_);
  shape_.checkpoint(archive.part("shape"));
}

}  // namespace plait
