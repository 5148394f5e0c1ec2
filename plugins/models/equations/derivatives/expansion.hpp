// The terms of each part of a `NoiseForm`. All its inputs are leaves of `Op::state`.
#pragma once

#include "checking/checked_model.hpp"
#include "derivatives/relaxation.hpp"
#include "plait/abi/noise_form.hpp"

namespace plait::equations {

struct Expansion {
  const Terms& operator[](NoiseForm::Output output) const {
    return outputs[static_cast<std::size_t>(output)];
  }
  Terms& operator[](NoiseForm::Output output) { return outputs[static_cast<std::size_t>(output)]; }

  /// It points into this.
  NoiseForm::Pattern pattern() const;

  std::array<Terms, static_cast<std::size_t>(NoiseForm::Output::scales) + 1> outputs;
  std::size_t noises = 0;
  std::size_t normals = 0;
  std::vector<NoiseForm::Entry> slopes;
  std::vector<NoiseForm::Entry> curvatures;
};

Expansion expand_move(const Simulator& move);

/// The plain observation and the tamed one, in one pattern. With `of_counts`, the states stand in
/// for counts, and a law that needs them whole gives way to a normal one.
std::array<Expansion, 2> expand_observation(const CheckedModel& model, bool of_counts);

}  // namespace plait::equations
