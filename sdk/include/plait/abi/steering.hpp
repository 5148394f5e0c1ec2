#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// An extension of a `Model` with a `NoiseForm`: it makes the true steps one at a time, while the
/// caller steers their draws. The rules of `Model` hold.
class Steering : public Extension<Steering> {
 public:
  static constexpr const char* id = "steering/1";

  /// One of the `NoiseForm::steps` that lead to `row`, or the initial one if that is the first.
  ///
  /// `controls` has a component for each noise of that move's `NoiseForm::Pattern`, and one more:
  /// - For each of its `normals`, the noise itself.
  /// - For each other, a finite tilt s. It asks for the draw's law times about exp(s * draw). The
  ///   model may bound it, or ignore it.
  /// - The last has the `plait::Streams` keys of all other randomness. It is not read if
  ///   `needs_keys` is false.
  ///
  /// `results` has the states, and then a log-weight. If the noises are standard normal, the states
  /// so weighted follow the model's own law, whatever the tilts. Those may depend on the noises.
  virtual void steered_step(const Parameters& parameters, const Row& row, std::size_t step,
                            const ConstBlock& previous, const ConstBlock& controls,
                            const Block& results) const = 0;

  /// Whether either move has randomness besides its `normals`.
  virtual bool needs_keys() const = 0;

  /// Whether the noise form's moves are the model's own, with nothing smoothed or stood in for.
  virtual bool has_exact_form() const = 0;
};

}  // namespace plait
