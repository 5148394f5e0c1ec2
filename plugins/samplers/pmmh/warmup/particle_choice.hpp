#pragma once

#include <algorithm>

#include "plait/abi/filter.hpp"
#include "plait/checkpoint.hpp"
#include "plait/options.hpp"

namespace plait::warmup {

/// Picks one number of particles for all chains, from the noise measured all over the posterior.
///
/// It reads the options `target_variance` and `max_particles`.
class ParticleChoice {
 public:
  ParticleChoice(const Options& options, Filter& filter);

  /// Takes a measurement of the variance of the log-likelihood estimate at the present number.
  /// Far from the posterior any filter is noisy, so only with `arrived` does the number rise.
  void update(double measured, bool arrived);

  /// As expected at the present number.
  double variance() const;

  /// The most that it aims for.
  double usual_variance() const { return std::max(1.0, target_.number_or(1)); }

  /// Whether the last update changed little.
  bool steady() const { return measurements_ > 1; }

  void checkpoint(Archive& archive);

 private:
  double best_count() const;

  Filter& filter_;
  Options target_;
  std::size_t most_;
  double unit_variance_ = 0;  ///< The variance times the number of particles.
  double measurements_ = 0;   ///< How many that rests on.
};

}  // namespace plait::warmup
