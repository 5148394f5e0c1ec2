#pragma once

#include "../../common/metric.hpp"
#include "plait/abi/random.hpp"

namespace plait::nuts {

/// A peak of the target, with the normal law that fits there.
struct Mode {
  Site peak;
  Metric shape;
  double log_mass = 0;  ///< Roughly, and up to a constant that all modes share.

  /// The squared Mahalanobis distance from the peak.
  double distance(const VectorXd& coordinates) const {
    return shape.whiten(coordinates - peak.coordinates).squaredNorm();
  }

  /// A displacement from the peak, drawn from the normal law.
  VectorXd draw_offset(Random& random) const;

  /// Estimates the mass by importance sampling, which a spike or a wall does not fool as it does
  /// Laplace's formula.
  void weigh(const Density& density, Random& random);
};

/// The separate modes of a target, the heaviest first.
class Modes {
 public:
  Modes(Eigen::Index dimension, bool dense) : blank_{Site(dimension), Metric(dimension, dense)} {}

  /// Keeps those that have some mass and are parted by a valley from each heavier one.
  void choose(std::vector<Mode> candidates, const Density& density);

  bool empty() const { return modes_.empty(); }

  /// Those that are heavy enough to start a chain in, and to tell the user of.
  View<const Mode> major() const;

  /// A possible site, further from the peak than a draw from the target would be.
  static Site start_in(const Mode& mode, const Density& density, Random& random);

  /// A Metropolis move to the like place in another mode, since no trajectory crosses a deep valley
  /// (Tjelmeland and Hegstad, 2001). Returns whether it moved.
  bool jump(Site& current, const Density& density, Random& random) const;

  /// Each site, with its coordinates taken from the peak of its own mode.
  std::vector<Site> overlaid(std::vector<Site> sites) const;

  void checkpoint(Archive& archive);

  static constexpr std::size_t most = 8;

 private:
  std::size_t home_of(const VectorXd& coordinates) const;

  Mode blank_;
  std::vector<Mode> modes_;
};

}  // namespace plait::nuts
