#pragma once

#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait {

/// The law of a state's parent, which backward and ancestor sampling draw from: each particle's
/// filter weight times its transition density to that state. Needs `TransitionDensity`.
class BackwardWeights {
 public:
  /// `state` belongs to `row`, and the particles to the row before. The result is valid until the
  /// next call.
  const Weighted& weigh(const BoundModel& model, const Row& row, const double* state,
                        const ConstBlock& previous, const double* previous_log_weights);

  /// The same, but it returns the log of the mean weight, which may be -infinity.
  double log_mean(const BoundModel& model, const Row& row, const double* state,
                  const ConstBlock& previous, const double* previous_log_weights);

 private:
  Buffer<> copies_;
  Buffer<> log_weights_;
  Weights weights_;
};

}  // namespace plait
