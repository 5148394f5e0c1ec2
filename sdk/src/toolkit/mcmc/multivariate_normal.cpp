#include "plait/toolkit/mcmc/multivariate_normal.hpp"

#include <Eigen/Cholesky>

#include "plait/math/constants.hpp"
#include "plait/math/variates.hpp"

namespace plait {
namespace {

Eigen::Map<const Eigen::VectorXd> vector(View<const double> values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

Eigen::Map<const Eigen::MatrixXd> matrix(View<const double> values, std::size_t dimension) {
  const auto size = static_cast<Eigen::Index>(dimension);
  return {values.data(), size, size};
}

}  // namespace

MultivariateNormal::MultivariateNormal(std::size_t dimension, double sd)
    : centre_(dimension), root_(dimension * dimension) {
  for (std::size_t k = 0; k < dimension; ++k) root_[k * (dimension + 1)] = sd;
}

MultivariateNormal::MultivariateNormal(std::size_t dimension, const Options& options)
    : MultivariateNormal(dimension) {
  if (dimension == 0) return;
  if (options["mean"].given()) centre_ = options["mean"].numbers(dimension);
  if (const Options rows = options["covariance"]; rows.given()) {
    if (rows.size() != dimension) {
      rows.fail("expected " + std::to_string(dimension) + " rows, one for each free parameter.");
    }
    std::vector<double> covariance;
    for (std::size_t k = 0; k < dimension; ++k) {
      for (const double entry : rows.item(k).numbers(dimension)) covariance.push_back(entry);
    }
    const auto square = matrix(covariance, dimension);
    if (!square.isApprox(square.transpose(), 1e-8) || !assign(centre_, covariance)) {
      rows.fail("the matrix must be symmetric and positive definite.");
    }
  } else if (options["sd"].given()) {
    const std::vector<double> sds = options["sd"].numbers(dimension);
    for (std::size_t k = 0; k < dimension; ++k) root_[k * (dimension + 1)] = sds[k];
  }
}

bool MultivariateNormal::assign(View<const double> centre, View<const double> covariance) {
  const Eigen::LLT<Eigen::MatrixXd> factors(matrix(covariance, dimension()));
  const Eigen::MatrixXd root = factors.matrixL();
  if (factors.info() != Eigen::Success || !root.allFinite()) return false;
  for (std::size_t k = 0; k < dimension(); ++k) centre_[k] = centre[k];
  std::copy_n(root.data(), root_.size(), root_.begin());
  return true;
}

void MultivariateNormal::perturb(double scale, Random& random, View<double> point) const {
  for (std::size_t j = 0; j < dimension(); ++j) {
    const double noise = scale * random.normal();
    for (std::size_t i = j; i < dimension(); ++i) point[i] += root_[j * dimension() + i] * noise;
  }
}

double MultivariateNormal::distance(View<const double> from, View<const double> to) const {
  return matrix(root_, dimension())
      .triangularView<Eigen::Lower>()
      .solve(vector(to) - vector(from))
      .squaredNorm();
}

double MultivariateNormal::log_density(View<const double> point) const {
  double sum = -distance(point) / 2;
  for (std::size_t k = 0; k < dimension(); ++k) {
    sum -= std::log(root_[k * (dimension() + 1)]) + log_root_two_pi;
  }
  return sum;
}

double MultivariateNormal::propose_student(double degrees, double scale, View<const double> current,
                                           Random& random, View<double> proposed) const {
  std::copy(centre_.begin(), centre_.end(), proposed.begin());
  perturb(scale / std::sqrt(draw_gamma(random, degrees / 2, degrees / 2)), random, proposed);
  const auto log_density = [&](View<const double> point) {
    return -(degrees + static_cast<double>(dimension())) / 2 *
           std::log1p(distance(point) / (degrees * scale * scale));
  };
  return log_density(current) - log_density(proposed);
}

void MultivariateNormal::checkpoint(Archive& archive) {
  exchange(archive, "centre", View<double>(centre_));
  exchange(archive, "root", View<double>(root_));
}

}  // namespace plait
