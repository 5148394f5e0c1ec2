// A move as a smooth function of its states and of standard normal noise: see `NoiseForm`.
#pragma once

#include "analysis/simulator.hpp"
#include "graph/forms.hpp"

namespace plait::equations {

/// The draws of a simulator that are not yet formulas in a noise. Their noises follow the
/// simulator's own, in this order.
struct OtherDraws {
  /// Those that become `mapped_draw`.
  Terms mapped;
  /// Those that become a mean plus an sd times a noise: nodes of `Op::draw`, and results of
  /// `Op::leavers`.
  Terms matched;
};

/// Throws `Obstacle` if one has no smooth stand-in. It is cheap.
OtherDraws other_draws(const Simulator& move);

/// A rising function of the noise onto the law's support. It is the law's quantile function, or
/// close to that with tails no lighter.
Term mapped_draw(const Form& law, Term noise);

/// Of a law of values that are not negative.
struct Moments {
  Term mean;
  Term dispersion;  ///< The variance over the mean.
  Term odds;        ///< The mean over the room above it, or 0 if there is no upper bound.
};

/// None exists for another law, or one that has no such formulas.
Moments moments_of(const Form& law);

struct Relaxed {
  Terms states;
  std::size_t normals = 0;  ///< The simulator's noises, and those of the mapped draws.
  Terms scales;             ///< The sd of each matched draw.
};

/// It also drops the rounding of states and parameters, and writes out each ODE in a few steps.
Relaxed relax(const Simulator& move);

}  // namespace plait::equations
