#pragma once

#include <vector>

#include "plait/abi/random.hpp"
#include "plait/checkpoint.hpp"
#include "plait/options.hpp"

namespace plait {

/// A centre and a covariance, which give a proposal its shape.
class MultivariateNormal {
 public:
  /// Centred on zero, with independent components.
  explicit MultivariateNormal(std::size_t dimension = 0, double sd = 1);

  /// From the options `mean`, and `covariance` or else `sd`. What is absent is standard.
  MultivariateNormal(std::size_t dimension, const Options& options);

  std::size_t dimension() const { return centre_.size(); }
  View<const double> centre() const { return centre_; }

  /// Returns false, and changes nothing, unless the covariance is positive definite.
  bool assign(View<const double> centre, View<const double> covariance);

  /// Adds `scale` times a normal draw with this covariance.
  void perturb(double scale, Random& random, View<double> point) const;

  /// The squared Mahalanobis distance between two points, or from the centre.
  double distance(View<const double> from, View<const double> to) const;
  double distance(View<const double> point) const { return distance(centre_, point); }

  /// Of the normal law with this shape.
  double log_density(View<const double> point) const;

  /// An independence proposal from a Student t with this shape. Returns the log correction.
  double propose_student(double degrees, double scale, View<const double> current, Random& random,
                         View<double> proposed) const;

  void checkpoint(Archive& archive);

 private:
  std::vector<double> centre_;
  std::vector<double> root_;  ///< The lower Cholesky factor, by column.
};

}  // namespace plait
