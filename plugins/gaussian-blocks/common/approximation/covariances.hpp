#pragma once

#include "factors.hpp"

namespace plait::gaussian {

/// The covariances of a Gaussian approximation, a step at a time from the first.
class Covariances {
 public:
  explicit Covariances(const Course& course);

  void advance(const Expansion& expansion, const Factors& factors, std::size_t step);

  // Of the last step: its inputs; those with its states; and its states.
  Rows of_inputs;
  Rows of_inputs_with_states;
  Rows of_states;

 private:
  const Course& course_;
  Rows of_states_with_inputs_;
  AlignedVector<double> room_;
};

}  // namespace plait::gaussian
