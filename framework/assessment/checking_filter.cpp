#include "framework/assessment/checking_filter.hpp"

#include <Eigen/Cholesky>
#include <boost/random/normal_distribution.hpp>
#include <numeric>
#include <utility>

#include "framework/job/resolver.hpp"
#include "plait/abi/draft/filtered_covariance.hpp"

namespace plait::host {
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

/// By the ziggurat, since the checks draw so many.
double draw_normal(Random& random) { return boost::random::normal_distribution<double>()(random); }

}  // namespace

CheckingFilter::CheckingFilter(const PreparedJob& prepared, std::size_t rows)
    : data_(first_rows(prepared.series().data(), rows)),
      problem_(with_data(prepared.problem(), data_)),
      model_(problem_),
      simulator_(model_.capability<ObservationSimulator>()),
      factory_(prepared.registry(), prepared.series().content().grid.get()),
      state_(model_.dimension()),
      observations_(problem_.model->info().observations.size()) {
  const std::string name = Resolver(prepared.registry(), problem_).favourite(Filter::kind);
  if (name.empty()) return;
  filter_.reset(static_cast<Filter*>(factory_.create_from_text(Filter::kind, name, problem_)));
}

void CheckingFilter::draw_parents(const Generation& before, const Block& parents, Random& random) {
  // Systematic resampling with no branch: each particle marks the place of its first child, and
  // the next one overwrites that mark if it has none.
  const Weighted& particles = before.particles;
  const auto count = static_cast<double>(parents.count);
  const double scale = count / particles.total();
  const double shift = random.uniform();
  ancestors_.assign(parents.count + 1, 0);
  for (Index from = 1; std::cmp_less(from, particles.count()); ++from) {
    const double first_child = particles.cumulative[from - 1] * scale + shift;
    ancestors_[static_cast<Index>(std::min(count, first_child))] = from;
  }
  std::partial_sum(ancestors_.begin(), ancestors_.end(), ancestors_.begin(), std::ranges::max);
  for (std::size_t k = 0; k < parents.components; ++k) {
    for (std::size_t i = 0; i < parents.count; ++i)
      parents[k][i] = particles.states[k][ancestors_[i]];
  }
  if (before.variances == nullptr) return;
  const auto size = static_cast<Eigen::Index>(parents.components);
  Eigen::MatrixXd covariance = Eigen::VectorXd::Map(before.variances, size).asDiagonal();
  if (const auto* whole = find<FilteredCovariance>(*filter_))
    covariance = Eigen::MatrixXd::Map(whole->filtered_covariance(), size, size);
  const Eigen::MatrixXd root = root_of(covariance);
  for (std::size_t i = 0; i < parents.count; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) {
      const double noise = draw_normal(random);
      for (Eigen::Index k = 0; k < size; ++k) parents[k][i] += root(k, j) * noise;
    }
  }
}

ConstBlock CheckingFilter::draw_states(const Row& row, const Generation* before, std::size_t count,
                                       Random& random) {
  const Block parents = parents_.block(model_.dimension(), count);
  if (before != nullptr) draw_parents(*before, parents, random);
  const Block noise = noise_.block(model_.noise(row), count);
  for (std::size_t k = 0; k < noise.components; ++k)
    std::generate_n(noise[k], count, [&] { return draw_normal(random); });
  const Block states = states_.block(model_.dimension(), count);
  model_.move(row, parents, noise, states);
  return states;
}

View<const double> CheckingFilter::draw_observations(const Row& row, const ConstBlock& states,
                                                     std::size_t particle, Random& random) {
  get_particle(states, particle, state_.data());
  simulator_->simulate_observation(model_.parameters().data, row, state_.data(), random,
                                   observations_.data());
  return observations_;
}

}  // namespace plait::host
