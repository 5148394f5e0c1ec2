#pragma once

#include "../../common/metric.hpp"
#include "../../common/objective.hpp"

namespace plait {

/// What Hamiltonian moves know of the posterior.
struct Flow {
  explicit Flow(Eigen::Index dimension)
      : centre(VectorXd::Zero(dimension)), metric(dimension, true), correction(dimension) {}

  void checkpoint(Archive& archive);

  VectorXd centre;  ///< With the metric, a normal law that is near the posterior.
  Metric metric;
  double angle = 1;  ///< Of a usual step. A quarter turn gives that law a fresh draw.
  Correction correction;
};

/// Proposals that follow the gradient of a filter's approximation, once that is corrected.
///
/// A step turns position and momentum as the normal law would, and the gradient supplies only what
/// that law lacks (Casas, Sanz-Serna and Shaw, 2022). So a posterior that is nearly normal is
/// crossed in one or two. Any force keeps volumes and can be reversed, so a chain that tests the
/// end by an unbiased estimate is exact, however poor the approximation.
class HamiltonianMoves {
 public:
  /// The filter's anchor and the flow must stay as they are while this lives.
  HamiltonianMoves(const Problem& problem, Filter& filter, const Flow& flow);

  /// By the corrected approximation.
  Site site_at(View<const double> position);

  /// Follows a trajectory, in steps of about this angle. Returns by how much the kinetic energy
  /// fell, or -infinity if it met a place that has no approximation.
  double glide(const Site& start, double angle, Random& random, Site& end);

  /// As `Proposal::propose`. With `screens` it drops most ends that the approximation finds poor.
  double propose(View<const double> current, bool screens, Random& random, View<double> proposed);

  static constexpr double quarter_turn = 1.5707963267948966;
  static constexpr double most_steps = 16;

 private:
  void evaluate(Site& site);
  bool is_within_reach() const;
  void kick(const Site& site, double size);

  const Flow& flow_;
  Objective posterior_;
  Site here_;
  Site end_;
  VectorXd offset_;  ///< From the centre. It and the next two are whitened.
  VectorXd momentum_;
  VectorXd scratch_;
};

}  // namespace plait
