#pragma once

#include <Eigen/Core>
#include <functional>

#include "plait/checkpoint.hpp"

namespace plait {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A point of the space in which a chain moves, with the target there.
struct Site {
  explicit Site(Eigen::Index dimension = 0)
      : coordinates(VectorXd::Zero(dimension)), gradient(VectorXd::Zero(dimension)) {}

  bool possible() const { return log_density > -infinity; }

  void checkpoint(Archive& archive) {
    exchange(archive, "coordinates", View<double>(coordinates));
    exchange(archive, "gradient", View<double>(gradient));
    exchange(archive, "log_density", log_density);
    exchange(archive, "log_likelihood", log_likelihood);
  }

  VectorXd coordinates;
  VectorXd gradient;  ///< Of `log_density`.
  double log_density = -infinity;
  double log_likelihood = -infinity;  ///< Only carried along.
};

/// Fills in a site from its coordinates. Its log-density is finite, or else -infinity.
using Density = std::function<void(Site&)>;

}  // namespace plait
