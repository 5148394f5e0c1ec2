#include "filtering_laws.hpp"

#include <Eigen/LU>

namespace plait::gaussian {
namespace {

/// For each row, what the later rows and steps add to Laplace's approximation.
std::vector<double> later_terms(const Approximation& approximation) {
  const Course& course = approximation.course();
  std::vector<double> later(approximation.model().rows().size());
  double sum = 0;
  for (std::size_t step = course.steps(); step-- > 0;) {
    for (std::size_t row = course.rows_of(step).end; row-- > course.rows_of(step).first;) {
      later[row] = sum;
      sum += approximation.expansion().log_density(row);
    }
    for (std::size_t j = 0; j < course.noises(step); ++j) {
      const double noise = approximation.path().noise(step)[j];
      sum += (std::log(approximation.factors().variances(step)[j]) - noise * noise) / 2;
    }
  }
  return later;
}

}  // namespace

void show_filtering_laws(const Approximation& approximation, double log_likelihood,
                         FilterObserver& observer) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Course& course = approximation.course();
  const auto size = static_cast<Eigen::Index>(course.states());
  const std::vector<double> later = later_terms(approximation);
  Covariances covariances(course);
  const Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> smoothed(
      covariances.of_states.data, size, size,
      Eigen::OuterStride<>(static_cast<Eigen::Index>(covariances.of_states.stride)));
  Matrix curvature(size, size);
  Matrix filtered(size, size);
  Eigen::VectorXd slope(size);
  Eigen::VectorXd means(size);
  Eigen::VectorXd variances(size);
  Eigen::PartialPivLU<Matrix> factors(size);
  Buffer<> memory;
  const Block particle = memory.block(course.states(), 1);
  alignas(alignment) static constexpr std::array<double, padded(1)> one = {1};
  double told = 0;
  std::size_t step = 0;
  for (const Row& row : approximation.model().rows()) {
    for (; step <= course.last_step(row.index); ++step)
      covariances.advance(approximation.expansion(), approximation.factors(), step);
    approximation.future(row.index, slope.data(), {curvature.data(), course.states()});
    factors.compute(Matrix::Identity(size, size) - smoothed.lazyProduct(curvature));
    filtered = factors.solve(smoothed);
    means.noalias() = -filtered.lazyProduct(slope);
    variances = filtered.diagonal().cwiseMax(0);
    const double log_determinant = factors.matrixLU().diagonal().array().abs().log().sum();
    double so_far = log_likelihood - later[row.index] - (log_determinant + slope.dot(means)) / 2;
    means += Eigen::Map<const Eigen::VectorXd>(approximation.path().state(step - 1), size);
    // After a flat start, or where the moves bend sharply, the earlier rows alone give no law.
    const bool is_singular = course.diffuse_noises() > 0 && factors.rcond() < 1e-11;
    if (is_singular || !(factors.determinant() >= 0) || !std::isfinite(so_far)) {
      means.setConstant(not_a_number);
      variances.setConstant(infinity);
      so_far = told;
    }
    set_particle(particle, 0, means.data());
    observer.observe(row, {.particles = {particle, one.data(), one.data()},
                           .variances = variances.data(),
                           .log_likelihood = so_far - told});
    told = so_far;
  }
}

}  // namespace plait::gaussian
