#include "perturbations.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <numeric>

#include "plait/abi/draft/object_keys.hpp"
#include "plait/checkpoint.hpp"

namespace plait {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

double positive_sd(const Options& option) {
  if (!option.is_number() || option.number() <= 0) {
    option.fail(R"(expected "auto", a number above 0, or an object such as {"NAME": 0.02}.)");
  }
  return option.number();
}

std::vector<double> given_sds(const Options& option, const Coordinates& coordinates) {
  if (option.is("auto")) return {};
  std::vector<double> sds(coordinates.dimension());
  if (option.value().type() != Value::Type::object) {
    std::ranges::fill(sds, positive_sd(option));
    return sds;
  }
  for (const char* name : find<ObjectKeys>(option.value())->keys()) {
    for (const std::size_t k : coordinates.named(name, option)) sds[k] = positive_sd(option[name]);
  }
  if (const auto absent = std::ranges::find(sds, 0.0); absent != sds.end()) {
    option.fail(std::string("give a number for ") + coordinates.term(absent - sds.begin()).name +
                " too, or fix that parameter.");
  }
  return sds;
}

/// A lower triangle whose product with its transpose is `covariance`, kept clear of singularity.
MatrixXd root_of(MatrixXd covariance) {
  covariance.diagonal() *= 1 + 1e-9;
  return covariance.llt().matrixL();
}

}  // namespace

Perturbations::Perturbations(const Options& options, const Coordinates& coordinates,
                             std::vector<std::size_t> moved, std::size_t series, std::size_t rows,
                             std::size_t copies)
    : coordinates_(coordinates),
      moved_(std::move(moved)),
      series_(static_cast<double>(series)),
      rows_(static_cast<double>(rows)),
      copies_(static_cast<double>(copies)),
      cooling_(options["cooling"].number()),
      is_initial_(moved_.size()),
      covariance_(MatrixXd::Zero(moved_.size(), moved_.size())) {
  const std::vector<double> sds = given_sds(options["perturbation"], coordinates);
  for (std::size_t k = 0; k < moved_.size() && !sds.empty(); ++k) given_.push_back(sds[moved_[k]]);
}

void Perturbations::start(View<const double> scales, const std::vector<std::size_t>& initial) {
  for (std::size_t k = 0; k < moved_.size(); ++k) {
    is_initial_[k] = std::ranges::count(initial, moved_[k]) > 0 ? 1 : 0;
    covariance_(k, k) = std::pow(scales[moved_[k]], 2) / 4;
  }
}

/// Geometric at first, and then so slow that a longer run still moves.
double Perturbations::gain(std::size_t iteration) const {
  const double time = static_cast<double>(iteration) / 50;
  return time < 1 ? std::pow(cooling_, time) : cooling_ / std::sqrt(time);
}

RandomWalk Perturbations::walk(std::size_t iteration, const Moments& swarm) const {
  if (moved_.empty()) return {};
  if (given_.empty()) return spread_over_rows(widening(gain(iteration), swarm.covariance));
  VectorXd variances(given_.size());
  for (std::size_t k = 0; k < given_.size(); ++k)
    variances[k] =
        std::pow(gain(iteration) * given_[k], 2) * (is_initial_[k] != 0 ? series_ : rows_);
  return spread_over_rows(variances.asDiagonal());
}

/// What the swarm's covariance lacks of (1 + gain) C, and a little in every direction.
MatrixXd Perturbations::widening(double gain, const MatrixXd& swarm) const {
  const MatrixXd root = root_of(covariance_);
  const auto lower = root.triangularView<Eigen::Lower>();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> present(
      lower.solve(MatrixXd(lower.solve(swarm).transpose())));
  const VectorXd lacking = (1 + gain - present.eigenvalues().array()).max(gain / 2);
  const MatrixXd axes = root * present.eigenvectors();
  return axes * lacking.asDiagonal() * axes.transpose();
}

/// The initial parameters take their whole step on the first row, and the others follow as far as
/// they are correlated with them. What is left of `total` is shared among all the rows.
RandomWalk Perturbations::spread_over_rows(const MatrixXd& total) const {
  std::vector<Eigen::Index> order(is_initial_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto others =
      std::ranges::stable_partition(order, [&](Eigen::Index k) { return is_initial_[k] != 0; });
  MatrixXd root(total.rows(), total.cols());
  root(order, Eigen::indexing::all) = root_of(total(order, order));
  root.leftCols(root.cols() - std::ssize(others)) /= std::sqrt(series_);
  root.rightCols(std::ssize(others)) /= std::sqrt(rows_);
  return {root, root.rightCols(std::ssize(others))};
}

/// Resampling narrows a swarm even where the data say nothing, but it shifts the mean by as much.
/// So the spread is taken about the earlier mean, which also lengthens steps on a slope.
void Perturbations::adapt(std::size_t iteration, const Moments& before, const Moments& after,
                          double kinship) {
  if (moved_.empty()) return;
  const VectorXd shift = std::sqrt(copies_) * (after.mean - before.mean);
  const MatrixXd seen = after.covariance + shift * shift.transpose();
  // A few families say little, and less of correlations than of sizes.
  const double families = 1 / kinship;
  const double size_rate = std::max(gain(iteration) / 2, families / (families + 12));
  const double shape_rate =
      std::min(size_rate, families / (families + 4 * static_cast<double>(shift.size())));
  VectorXd variances = (1 - size_rate) * covariance_.diagonal() + size_rate * seen.diagonal();
  variances *= gain(iteration + 1) / gain(iteration);
  // Where the data say little, the mean drifts with a variance of kinship times the swarm's. A log
  // or a logit that drifts far lands on flat ground, from which nothing pulls it back.
  const double most_on_logs = std::min(1.0, 0.3 * gain(iteration) * families * copies_);
  for (Eigen::Index k = 0; k < variances.size(); ++k) {
    const double least = std::pow(1e-12 * after.mean[k], 2) + 1e-100;
    variances[k] = std::clamp(variances[k], least,
                              coordinates_.is_transformed(moved_[k]) ? most_on_logs : infinity);
  }
  const MatrixXd shape = (1 - shape_rate) * covariance_ + shape_rate * seen;
  const VectorXd factors = variances.cwiseQuotient(shape.diagonal()).cwiseSqrt();
  covariance_ = factors.asDiagonal() * shape * factors.asDiagonal();
}

void Perturbations::checkpoint(Archive& archive) {
  exchange(archive, "is_initial", View<double>(is_initial_));
  exchange(archive, "covariance", View<double>(covariance_));
}

}  // namespace plait
