#include "checking_filter.hpp"

#include <Eigen/Cholesky>

#include "blocked_filter.hpp"
#include "plait/abi/draft/filtered_covariance.hpp"
#include "plait/toolkit/filtering/diffuse_start.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/noise.hpp"
#include "plait/toolkit/selection.hpp"

namespace plait::analyses {
namespace {

Data first_rows(Data data, std::size_t rows) {
  data.rows = data.rows.slice(0, std::min(rows, data.rows.size()));
  return data;
}

Problem with_data(Problem problem, const Data& data) {
  problem.data = &data;
  return problem;
}

/// A square root of a covariance, which may be singular.
Eigen::MatrixXd root_of(const Eigen::MatrixXd& covariance) {
  const Eigen::LDLT<Eigen::MatrixXd> factors(covariance);
  const Eigen::MatrixXd lower = factors.matrixL();
  return factors.transpositionsP().transpose() *
         (lower * factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal());
}

/// The rows of a matrix that are not 0 in all the marked columns.
std::vector<bool> rows_reading(const Eigen::MatrixXd& matrix, const std::vector<bool>& columns) {
  std::vector<bool> rows(static_cast<std::size_t>(matrix.rows()));
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
    for (Eigen::Index i = 0; columns[j] && i < matrix.rows(); ++i)
      rows[i] = rows[i] || matrix(i, j) != 0;
  }
  return rows;
}

struct LinearLaw {
  LinearLaw(std::size_t outputs, std::size_t inputs, std::size_t noises)
      : offset(zeros(outputs, 1)), matrix(zeros(outputs, inputs)), root(zeros(outputs, noises)) {}

  static Eigen::MatrixXd zeros(std::size_t rows, std::size_t columns) {
    return Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(rows),
                                 static_cast<Eigen::Index>(columns));
  }

  AffineGaussian room() { return {offset.data(), matrix.data(), root.data()}; }

  Eigen::MatrixXd offset, matrix, root;
};

}  // namespace

CheckingFilter::CheckingFilter(const ReadyJob& job, std::size_t rows)
    : data_(first_rows(*job.problem().data, rows)),
      problem_(with_data(job.problem(), data_)),
      model_(problem_),
      simulator_(model_.capability<ObservationSimulator>()),
      filter_(make_checking_filter(job, problem_)),
      state_(model_.dimension()),
      observations_(problem_.model->info().observations.size()) {
  if (filter_) put_off_choice(*filter_, FilterUse::plainest);
}

bool CheckingFilter::choose_at(View<const double> parameters) {
  return choose_filter(*filter_, parameters, FilterUse::plainest);
}

void CheckingFilter::find_improper(const Row& row, const Generation* before) {
  const std::size_t size = model_.dimension();
  const std::size_t width = observations_.size();
  std::vector<bool> inputs(before == nullptr ? model_.noise(row) : size);
  if (before == nullptr) {
    for (const std::size_t noise : diffuse_noises_of(model_.model())) inputs[noise] = true;
  } else if (before->variances != nullptr) {
    for (std::size_t k = 0; k < size; ++k) inputs[k] = before->variances[k] == infinity;
  }
  // Without the model's matrices, all that follows from an improper law is taken to be so too.
  const bool has_any = std::ranges::count(inputs, true) > 0;
  improper_states_.assign(size, has_any);
  improper_observations_.assign(width, has_any);
  const auto* const dynamics = model_.capability<LinearDynamics>();
  if (!has_any || dynamics == nullptr) return;
  LinearLaw move(size, size, model_.noise(row));
  dynamics->dynamics(model_.parameters().data, row, move.room());
  improper_states_ = rows_reading(before == nullptr ? move.root : move.matrix, inputs);
  const auto* const observation = model_.capability<LinearObservation>();
  if (observation == nullptr || !row.observed) return;
  LinearLaw emission(width, size, width);
  observation->observation(model_.parameters().data, row, emission.room());
  improper_observations_ = rows_reading(emission.matrix, improper_states_);
  for (std::size_t k = 0; k < width; ++k) {
    if (improper_observations_[k] && !std::isnan(row.y[k]))
      improper_observations_.assign(width, true);
  }
}

void CheckingFilter::draw_parents(const Generation& before, const Block& parents, Random& random) {
  const View<Index> ancestors = ancestors_.take(parents.count);
  Selector().systematic(before.particles, random.uniform(), ancestors);
  gather(before.particles.states, ancestors.data(), parents);
  if (before.variances == nullptr) return;
  const auto size = static_cast<Eigen::Index>(parents.components);
  Eigen::MatrixXd covariance = Eigen::VectorXd::Map(before.variances, size).asDiagonal();
  if (const auto* whole = find<FilteredCovariance>(*filter_))
    covariance = Eigen::MatrixXd::Map(whole->filtered_covariance(), size, size);
  for (Eigen::Index k = 0; k < size; ++k) {
    if (before.variances[k] < infinity) continue;
    covariance(k, k) = 0;
    std::fill_n(parents[k], parents.count, 0.0);
  }
  const Eigen::MatrixXd root = root_of(covariance);
  const Block noise = noise_.block(parents.components, parents.count);
  fill_normal(random, noise);
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index k = 0; k < size; ++k) {
      for (std::size_t i = 0; i < parents.count; ++i) parents[k][i] += root(k, j) * noise[j][i];
    }
  }
}

ConstBlock CheckingFilter::draw_states(const Row& row, const Generation* before, std::size_t count,
                                       Random& random) {
  const Block parents = parents_.block(model_.dimension(), count);
  find_improper(row, before);
  if (before != nullptr) draw_parents(*before, parents, random);
  const Block noise = noise_.block(model_.noise(row), count);
  fill_normal(random, noise);
  const Block states = states_.block(model_.dimension(), count);
  model_.move(row, parents, noise, states);
  return states;
}

View<const double> CheckingFilter::draw_observations(const Row& row, const ConstBlock& states,
                                                     std::size_t particle, Random& random) {
  get_particle(states, particle, state_.data());
  if (std::ranges::count(improper_observations_, false) > 0) {
    simulator_->simulate_observation(model_.parameters().data, row, state_.data(), random,
                                     observations_.data());
  }
  for (std::size_t k = 0; k < observations_.size(); ++k) {
    if (improper_observations_[k]) observations_[k] = not_a_number;
  }
  return observations_;
}

}  // namespace plait::analyses
