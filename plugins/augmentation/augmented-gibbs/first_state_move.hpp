#pragma once

#include "../common/conditioning.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/mcmc/adaptive_walk.hpp"

namespace plait {

/// Keeps the first state and its noise in step, outside the filter.
class FirstStateMove {
 public:
  explicit FirstStateMove(const Problem& problem);

  /// Finds the noise after the parameters have moved under the path. Needs `InverseTransition`.
  void recover_noise(ExtendedState& state);

  /// Metropolis steps on the noise, given the later states. Needs `TransitionDensity`.
  void apply(const Step& step, Random& random, ExtendedState& state);

  void checkpoint(Archive& archive) { walk_.checkpoint(archive); }

 private:
  /// Leaves the first state that this noise gives in `first_`.
  double log_target(View<const double> noise, View<const double> path);

  BoundModel model_;
  AdaptiveWalk walk_;
  std::vector<double> proposed_;
  Buffer<> noise_;
  Buffer<> first_;
  Buffer<> second_;
  Buffer<> term_;
};

}  // namespace plait
