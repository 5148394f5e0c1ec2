#include "warmup/particle_choice.hpp"

#include "plait/toolkit/start.hpp"

namespace plait::warmup {

ParticleChoice::ParticleChoice(const Options& options, Filter& filter)
    : filter_(filter),
      target_(options["target_variance"]),
      most_(options["max_particles"].count()) {}

double ParticleChoice::variance() const {
  return filter_.particles() == 0 ? 0 : unit_variance_ / static_cast<double>(filter_.particles());
}

/// Minimises the cost of a pass times the chain's autocorrelation time. With many particles that
/// gives a variance of 1. With few, the fixed cost of each row makes a lower one worth its price.
double ParticleChoice::best_count() const {
  constexpr double fixed_cost = 32;  // In particles.
  if (target_.is_number()) return unit_variance_ / target_.number();
  // The time is near exp(1.4 s + 0.3 s^2) for a deviation s, if the proposal is the posterior.
  const auto more_pay = [&](double count) {
    const double variance = unit_variance_ / count;
    return 0.7 * std::sqrt(variance) + 0.3 * variance > count / (count + fixed_cost);
  };
  double count = 8;
  while (more_pay(count)) count *= 1.05;
  return count;
}

void ParticleChoice::update(double measured, bool arrived) {
  constexpr double largest_change = 4;
  constexpr double memory = 6;
  const auto before = static_cast<double>(filter_.particles());
  measurements_ = std::min(measurements_ + 1, memory);
  unit_variance_ += (measured * before - unit_variance_) / measurements_;
  if (before == 0) return;
  const double wanted =
      std::clamp(best_count(), before / largest_change, before * (arrived ? largest_change : 1));
  filter_.suggest_particles(std::min(padded(static_cast<std::size_t>(std::ceil(wanted))), most_));
  // The variance falls like 1/N only once it is small, so after a large change it is measured anew.
  const double change = static_cast<double>(filter_.particles()) / before;
  if (!arrived || change < 0.5 || change > 2) measurements_ = 0;
}

void ParticleChoice::checkpoint(Archive& archive) {
  checkpoint_particles(archive, filter_);
  exchange(archive, "unit_variance", unit_variance_);
  exchange(archive, "measurements", measurements_);
}

}  // namespace plait::warmup
