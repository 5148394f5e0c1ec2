#pragma once

#include <vector>

#include "site.hpp"

namespace plait {

/// The inverse of the mass matrix, held as a root: the map from whitened coordinates, in which the
/// target should be near a standard normal, to those of a site.
class Metric {
 public:
  /// The identity.
  Metric(Eigen::Index dimension, bool dense);

  bool dense() const { return dense_; }

  /// Takes these standard deviations, with no correlation.
  void adopt_scales(const VectorXd& scales);
  /// For a dense one. It passes over a matrix that is not positive definite.
  void adopt(const MatrixXd& covariance);

  /// Moves to the shape under which these draws, and their gradients, look most like those of a
  /// standard normal: the geometric mean of the draws' covariance and the inverse of the gradients'
  /// (the rule of nutpie). For a normal target it needs hardly more draws than dimensions.
  void learn(const std::vector<Site>& draws);

  /// A displacement from whitened coordinates, and to them. The second allocates.
  void colour(const VectorXd& whitened, VectorXd& displacement) const;
  VectorXd whiten(const VectorXd& displacement) const;

  /// A gradient by the whitened coordinates.
  void whiten_gradient(const VectorXd& gradient, VectorXd& whitened) const;

  /// Of the root.
  double log_determinant() const;

  void checkpoint(Archive& archive);

 private:
  bool dense_;
  MatrixXd root_;  ///< Lower triangular; or else one column, which is the diagonal.
};

}  // namespace plait
