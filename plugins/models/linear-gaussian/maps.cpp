#include "maps.hpp"

#include <Eigen/Cholesky>

#include "plait/math/constants.hpp"

namespace plait::linear_gaussian {
namespace {

using Eigen::MatrixXd;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) { return left.lazyProduct(right); }

MatrixXd evaluate(const EntryMatrix& entries, const double* parameters) {
  return MatrixXd::NullaryExpr(entries.rows, entries.columns, [&](Eigen::Index i, Eigen::Index j) {
    return entries(i, j).at(parameters);
  });
}

MatrixXd covariance_of(const Equation& equation, const double* parameters) {
  const MatrixXd spread = evaluate(equation.spread, parameters);
  return equation.has_covariance ? spread : spread.cwiseAbs2();
}

/// A square root of a covariance, and its inverse. If it is singular, the inverse is zero and the
/// log-constant of the density is -infinity.
struct Factors {
  explicit Factors(const MatrixXd& covariance) {
    const Eigen::LDLT<MatrixXd> ldlt(covariance);
    const MatrixXd lower = ldlt.matrixL();
    const Eigen::VectorXd sds = ldlt.vectorD().cwiseMax(0).cwiseSqrt();
    root = ldlt.transpositionsP().transpose() * (lower * sds.asDiagonal());
    constexpr double tolerance = 1e-10;
    valid = (times(root, root.transpose()) - covariance).norm() <= tolerance * covariance.norm();
    inverse = MatrixXd::Zero(root.rows(), root.cols());
    if (!(sds.minCoeff() > 0)) return;
    log_constant = 0;
    for (Eigen::Index k = 0; k < root.cols(); ++k) {
      inverse.row(k) = ldlt.solve(Eigen::VectorXd(root.col(k)));
      log_constant -= std::log(sds[k]) + log_root_two_pi;
    }
  }

  MatrixXd root;
  MatrixXd inverse;
  double log_constant = -infinity;
  bool valid = false;
};

/// An affine function of [1, y, previous, input, covariates], with its parts set one at a time.
class Affine {
 public:
  /// `offset` is a column, or another such function.
  Affine(const Layout& layout, const MatrixXd& offset)
      : matrix_(MatrixXd::Zero(offset.rows(), static_cast<Eigen::Index>(layout.width()))) {
    with(0, offset);
  }

  Affine& with(std::size_t column, const MatrixXd& part) {
    matrix_.middleCols(static_cast<Eigen::Index>(column), part.cols()) = part;
    return *this;
  }

  operator const MatrixXd&() const { return matrix_; }

 private:
  MatrixXd matrix_;
};

}  // namespace

bool derive_maps(const System& system, bool first_row, const double* y, double* values) {
  const Layout layout(system);
  const auto put = [&](Map map, const MatrixXd& matrix, double log_constant = 0) {
    values[layout.constant(map, first_row)] = log_constant;
    Eigen::Map<MatrixXd>(values + layout.row(map, first_row, 0), matrix.cols(), matrix.rows()) =
        matrix.transpose();
  };
  const Equation& dynamics = first_row ? system.initial : system.transition;
  const MatrixXd state_covariance = covariance_of(dynamics, values);
  const Factors state(state_covariance);
  const MatrixXd mean = Affine(layout, evaluate(dynamics.offset, values))
                            .with(layout.previous_column(), evaluate(dynamics.matrix, values))
                            .with(layout.covariate_column(), evaluate(dynamics.regression, values));
  const MatrixXd none = MatrixXd::Zero(mean.rows(), 1);
  const auto as_input = [&](const MatrixXd& part) -> MatrixXd {
    return Affine(layout, none).with(layout.input_column(), part);
  };
  const MatrixXd input = as_input(MatrixXd::Identity(mean.rows(), mean.rows()));
  put(Map::move, mean + as_input(state.root));
  put(Map::transition, times(state.inverse, input - mean), state.log_constant);

  // A missing observation becomes independent standard noise, whose residual is always 0.
  MatrixXd design = evaluate(system.observation.matrix, values);
  MatrixXd offset =
      Affine(layout, evaluate(system.observation.offset, values))
          .with(layout.covariate_column(), evaluate(system.observation.regression, values));
  MatrixXd noise_covariance = covariance_of(system.observation, values);
  double for_missing = 0;
  for (Eigen::Index k = 0; y != nullptr && k < design.rows(); ++k) {
    if (!std::isnan(y[k])) continue;
    design.row(k).setZero();
    noise_covariance.row(k).setZero();
    noise_covariance.col(k).setZero();
    noise_covariance(k, k) = 1;
    offset.row(k).setZero();
    for_missing += log_root_two_pi;
  }
  const Factors noise(noise_covariance);
  const MatrixXd centred =
      Affine(layout, -offset)
          .with(Layout::y_column, MatrixXd::Identity(design.rows(), design.rows()));
  put(Map::emission, Affine(layout, offset)
                         .with(Layout::y_column, noise.root)
                         .with(layout.input_column(), design));
  put(Map::observation, times(noise.inverse, centred - times(design, input)),
      noise.log_constant + for_missing);

  const MatrixXd cross = times(design, state_covariance);
  const Factors forecast(times(cross, design.transpose()) + noise_covariance);
  const MatrixXd residual = times(forecast.inverse, centred - times(design, mean));
  const MatrixXd gain = times(forecast.inverse, cross).transpose();
  const Factors posterior(state_covariance - times(gain, gain.transpose()));
  put(Map::predictive, residual, forecast.log_constant + for_missing);
  put(Map::adapted, mean + times(gain, residual) + as_input(posterior.root));
  return state.valid && noise.valid;
}

bool is_always_singular(const Equation& equation) {
  const EntryMatrix& spread = equation.spread;
  for (std::size_t k = 0; k < spread.rows; ++k) {
    if (spread(k, k) == Entry()) return true;
  }
  const auto is_number = [](const Entry& entry) { return entry.parameter < 0; };
  return std::all_of(spread.entries.begin(), spread.entries.end(), is_number) &&
         Factors(covariance_of(equation, nullptr)).log_constant == -infinity;
}

}  // namespace plait::linear_gaussian
