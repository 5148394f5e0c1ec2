#pragma once

#include <mutex>

#include "execution/runtime.hpp"
#include "optimisation/hoisting.hpp"

namespace plait::equations {

/// Terms of the parameters, the row and perhaps the states, with their pull-back. The moments fill
/// the vector lanes, and what reads only parameters is computed once a call. Threads may share it.
class RowFunction {
 public:
  /// The leaves of `Op::state` may stand for more inputs than the model has states.
  RowFunction(const Runtime& runtime, const Terms& outputs, std::size_t further_inputs = 0);

  /// Writes `values[k][i]` for output k at moment i. `states` may be empty if none is read.
  void evaluate(const double* parameters, View<const Moment> moments, const ConstBlock& states,
                const Block& values) const;

  /// Adds to `by_parameters` the derivative of the sum of all those values times their weights. A
  /// weight of 0 gives 0, even where a derivative is NaN. It writes `by_states` unless that is
  /// empty.
  void pull_back(const double* parameters, View<const Moment> moments, const ConstBlock& states,
                 const ConstBlock& weights, double* by_parameters, const Block& by_states) const;

 private:
  /// Its outputs are by each of `moved`, and then by each state.
  struct Backward {
    Program program;
    std::vector<std::size_t> moved;  ///< Places in `Hoisted::parameters`.
  };

  const Backward& backward() const;

  Runtime runtime_;
  std::size_t inputs_;
  Hoisted hoisted_;
  Program forward_;
  mutable std::once_flag once_;
  mutable Backward backward_;
};

}  // namespace plait::equations
