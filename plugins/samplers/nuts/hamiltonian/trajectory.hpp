#pragma once

#include <array>

#include "../../common/metric.hpp"
#include "plait/abi/random.hpp"

namespace plait::nuts {

/// What became of one trajectory.
struct Transition {
  bool moved = false;
  bool divergent = false;
  bool saturated = false;  ///< It was cut short by the limit on its depth.
  std::size_t depth = 0;
  std::size_t leapfrog_steps = 0;
  double acceptance = 0;  ///< The mean, over its steps, of Metropolis's probability.
  double energy = 0;      ///< At its start, with the fresh momentum.
};

/// The No-U-Turn sampler (Hoffman and Gelman, 2014), with multinomial sampling and the generalised
/// rule for a turn (Betancourt, 2017, appendix A). It tunes nothing, and keeps nothing between
/// moves. Momenta are whitened, so they are standard normal.
class Trajectory {
 public:
  /// The metric must outlive it, and may change between moves.
  Trajectory(Density density, const Metric& metric, Eigen::Index dimension, std::size_t max_depth);

  /// `current` must be possible.
  Transition move(Site& current, double step_size, Random& random);

  /// Doubles or halves a step size until one step from here is accepted about half of the time
  /// (Hoffman and Gelman, 2014, algorithm 4).
  double plausible_step_size(const Site& current, double step_size, Random& random);

 private:
  /// An end of the trajectory.
  struct Tip {
    Site site;
    VectorXd momentum;
    VectorXd force;  ///< The whitened gradient.

    double energy() const { return momentum.squaredNorm() / 2 - site.log_density; }
  };

  /// A run of steps. Its outer end is the one that grows.
  struct Span {
    VectorXd inner_momentum;
    VectorXd outer_momentum;
    VectorXd momentum_sum;
    double log_weight = 0;
    Site choice;

    void begin(const Tip& tip, double tip_log_weight);
  };

  void launch(const Site& current, Random& random);
  void leapfrog(Tip& tip, double step);
  bool grow(Span& span, std::size_t depth, Tip& tip, double step, Random& random);
  bool join(Span& span, const Span& addition);

  Density density_;
  const Metric& metric_;
  std::array<Tip, 2> tips_;  ///< Backward and forward in time.
  Span whole_;
  Span newest_;
  std::vector<Span> second_halves_;  ///< One for each depth.
  VectorXd scratch_;
  Transition transition_;
};

}  // namespace plait::nuts
