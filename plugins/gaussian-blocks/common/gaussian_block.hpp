#pragma once

#include <memory>

#include "plait/abi/context.hpp"
#include "plait/abi/random.hpp"

namespace plait {

/// The independence sampler of Shephard and Pitt (1997), for the states of some rows given the
/// rest (Fearnhead and Sherlock, section 1.3). It replaces each observation log-density by its
/// Taylor expansion, which leaves a normal law with a banded precision. A move is linear in its
/// rows.
///
/// The first expansion is about the block's mean under the dynamics alone, and each later one about
/// the mean of the one before. None depends on the block's current states.
class GaussianBlock {
 public:
  /// The model needs `LinearDynamics` and `TransitionDensity`. It reads the options `expansions`
  /// and `refresh`.
  static std::unique_ptr<GaussianBlock> make(const Context& context);

  virtual ~GaussianBlock() = default;

  /// Call before moving, and whenever the parameters have changed.
  virtual void bind(View<const double> parameters) = 0;

  /// Moves `count` rows from `first`, and returns the probability of acceptance.
  virtual double move(std::size_t first, std::size_t count, Random& random, View<double> path) = 0;

  /// With chance `refresh`, moves each row in turn by a Student t proposal. A state far out in a
  /// tail that the normal law lacks, as a first path may be, would refuse every `move` for good.
  virtual void refresh(Random& random, View<double> path) = 0;
};

}  // namespace plait
