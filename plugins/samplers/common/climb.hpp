#pragma once

#include "objective.hpp"
#include "plait/abi/archive.hpp"

namespace plait {

/// BFGS (Nocedal and Wright, 2006, section 6.1) up an objective, a step at a time. It backs away
/// from positions that are impossible or that cannot be computed. It moves an approximation's
/// anchor along with it.
class Climb {
 public:
  struct Foothold {
    Eigen::VectorXd position;
    double height = -infinity;
    Eigen::VectorXd gradient;
  };

  /// The objective outlives this. A step that gains no more than `least_gain` counts as a stall.
  explicit Climb(Objective& objective, double least_gain = 1e-9);

  /// Begins afresh. From an impossible position it is finished at once. The `held` coordinates
  /// stay as they are given.
  void start(const Eigen::VectorXd& position, const std::vector<Eigen::Index>& held = {});
  /// Goes on from another position, with the curvature that it has learnt.
  void move_to(const Eigen::VectorXd& position);
  /// Takes the next step by Newton's method, given the inverse of minus the Hessian. That is 0
  /// in the rows and columns of held coordinates.
  void assume(const Eigen::MatrixXd& covariance);

  void step();
  /// Steps until it is finished, or has taken so many.
  void run(std::size_t most_steps);
  bool finished() const { return stalls_ >= stalls_to_finish; }

  const Foothold& foothold() const { return here_; }
  /// The inverse of minus the Hessian, as far as it has learnt that.
  const Eigen::MatrixXd& covariance() const { return inverse_hessian_; }

  void checkpoint(Archive& archive);

 private:
  /// After a stall, the next step forgets the correlations, which may have been what misled it.
  static constexpr int stalls_to_finish = 2;

  double longest_step(const Eigen::VectorXd& direction) const;
  void learn(const Eigen::VectorXd& move, const Eigen::VectorXd& change);

  Objective& objective_;
  double least_gain_;
  Foothold here_;
  Eigen::VectorXd scales_;           ///< 0 for a held coordinate.
  Eigen::MatrixXd inverse_hessian_;  ///< Of minus the objective.
  int stalls_ = stalls_to_finish;    ///< In a row.
  bool fresh_ = false;               ///< Whether no curvature has been measured yet.
};

/// `Objective::hessian`, with each step a small share of the distance over which the objective
/// bends. It costs two to four gradients for each coordinate. `stretch` multiplies the steps.
Eigen::MatrixXd hessian_at(Objective& objective, const Eigen::VectorXd& position,
                           double stretch = 1);

/// `Objective::hessian` across about half an sd, so that a spike or a ripple hardly shows in it.
Eigen::MatrixXd wide_hessian_at(Objective& objective, const Eigen::VectorXd& position);

/// The inverse of minus a Hessian, made positive definite: in units of `scales`, each eigenvalue is
/// replaced by its size, and by `least_curvature` if that is more.
Eigen::MatrixXd definite_inverse(const Eigen::MatrixXd& hessian, const Eigen::VectorXd& scales,
                                 double least_curvature);

}  // namespace plait
