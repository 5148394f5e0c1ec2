#include "metric.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace plait {
namespace {

using Spectrum = Eigen::SelfAdjointEigenSolver<MatrixXd>;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) { return left.lazyProduct(right); }

MatrixXd times_transpose(const MatrixXd& matrix) { return times(matrix, matrix.transpose()); }

/// A root of a power of the matrix. Rounding may have left an eigenvalue at 0 or below.
MatrixXd root_of_power(const Spectrum& spectrum, double power) {
  constexpr double least = 1e-10;
  const VectorXd sizes = spectrum.eigenvalues().cwiseMax(least);
  return spectrum.eigenvectors() * sizes.array().pow(power / 2).matrix().asDiagonal();
}

/// A scale that says nothing leaves its coordinate as it is.
VectorXd usable_scales(VectorXd scales) {
  for (double& scale : scales) scale = scale > 0 && scale < infinity ? scale : 1;
  return scales;
}

}  // namespace

Metric::Metric(Eigen::Index dimension, bool dense) : dense_(dense) {
  adopt_scales(VectorXd::Ones(dimension));
}

void Metric::adopt_scales(const VectorXd& scales) {
  root_ = dense_ ? MatrixXd(usable_scales(scales).asDiagonal()) : MatrixXd(usable_scales(scales));
}

void Metric::adopt(const MatrixXd& covariance) {
  const Eigen::LLT<MatrixXd> factors(covariance);
  if (factors.info() == Eigen::Success && factors.matrixLLT().allFinite())
    root_ = factors.matrixL();
}

void Metric::learn(const std::vector<Site>& draws) {
  constexpr double former_worth = 8;  // In draws. Directions that few have seen keep their shape.
  MatrixXd places(root_.rows(), static_cast<Eigen::Index>(draws.size()));
  MatrixXd slopes = places;
  VectorXd slope(root_.rows());
  for (Eigen::Index i = 0; i < places.cols(); ++i) {
    const Site& draw = draws[static_cast<std::size_t>(i)];
    places.col(i) = whiten(draw.coordinates - draws[0].coordinates);
    whiten_gradient(draw.gradient, slope);
    slopes.col(i) = slope;
  }
  if (places.cols() < 2 || places.isZero(0)) return;
  places.colwise() -= VectorXd(places.rowwise().mean());
  slopes.colwise() -= VectorXd(slopes.rowwise().mean());
  const VectorXd scales =
      usable_scales((places.rowwise().norm().array() / slopes.rowwise().norm().array()).sqrt());
  if (!dense_) {
    root_.col(0).array() *= scales.array();
    return;
  }
  MatrixXd spread = times_transpose(scales.cwiseInverse().asDiagonal() * places);
  MatrixXd steepness = times_transpose(scales.asDiagonal() * slopes);
  spread.diagonal().array() += former_worth;
  steepness.diagonal().array() += former_worth;
  // With steepness = R R', the covariance C that solves C steepness C = spread has
  // R' C R = (R' spread R)^(1/2).
  const Spectrum of_steepness(steepness);
  const MatrixXd root = root_of_power(of_steepness, 1);
  const Spectrum between(times(root.transpose(), times(spread, root)));
  const MatrixXd change = times(root_of_power(of_steepness, -1), root_of_power(between, 0.5));
  adopt(times_transpose(times(root_ * scales.asDiagonal(), change)));
}

void Metric::colour(const VectorXd& whitened, VectorXd& displacement) const {
  if (dense_) {
    displacement.noalias() = root_ * whitened;
  } else {
    displacement = root_.col(0).cwiseProduct(whitened);
  }
}

VectorXd Metric::whiten(const VectorXd& displacement) const {
  if (dense_) return root_.triangularView<Eigen::Lower>().solve(displacement);
  return displacement.cwiseQuotient(root_.col(0));
}

void Metric::whiten_gradient(const VectorXd& gradient, VectorXd& whitened) const {
  if (!dense_) return colour(gradient, whitened);
  whitened.noalias() = root_.transpose() * gradient;
}

double Metric::log_determinant() const {
  return dense_ ? root_.diagonal().array().log().sum() : root_.array().log().sum();
}

void Metric::checkpoint(Archive& archive) {
  exchange(archive, "root", View<double>(root_.data(), static_cast<std::size_t>(root_.size())));
}

}  // namespace plait
