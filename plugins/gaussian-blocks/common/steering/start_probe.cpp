#include "start_probe.hpp"

#include <Eigen/Core>
#include <numeric>

#include "plait/toolkit/filtering/diffuse_start.hpp"

namespace plait::gaussian {
namespace {

/// In an information matrix, the first column that those before it explain but for a small share.
std::optional<Eigen::Index> first_dependent_column(Eigen::MatrixXd information) {
  // Differences make two directions that are alike seem a little apart.
  constexpr double least_share = 1e-9;
  const Eigen::VectorXd diagonal = information.diagonal();
  for (Eigen::Index j = 0; j < diagonal.size(); ++j) {
    if (!(std::abs(information(j, j)) > least_share * std::abs(diagonal[j]))) return j;
    const Eigen::VectorXd column = information.col(j);
    information -= column.lazyProduct(column.transpose()) / column[j];
  }
  return std::nullopt;
}

/// For each row, what each diffuse noise adds to each state.
std::vector<Eigen::MatrixXd> diffuse_effects(const Approximation& fit) {
  const Course& course = fit.course();
  const View<const std::size_t> noises = diffuse_noises_of(fit.model().model());
  const auto states = static_cast<Eigen::Index>(course.states());
  const auto count = static_cast<Eigen::Index>(noises.size());
  Eigen::MatrixXd inputs =
      Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(course.most_inputs()), count);
  for (Eigen::Index k = 0; k < count; ++k)
    inputs(states + static_cast<Eigen::Index>(noises[k]), k) = 1;
  Eigen::MatrixXd after(states, count);
  std::vector<Eigen::MatrixXd> effects;
  for (std::size_t step = 0; step < course.steps(); ++step) {
    after.setZero();
    const Entries slopes = fit.expansion().slopes(step);
    std::size_t entry = 0;
    for (const auto& [row, column] : course.move(step).slopes)
      after.row(row) += slopes[entry++] * inputs.row(column);
    inputs.setZero().topRows(states) = after;
    effects.resize(course.rows_of(step).end, after);
  }
  return effects;
}

/// A curvature does not show a density that levels off on one side, as that of counts of 0 does.
std::optional<Eigen::Index> unbounded_noise(const Approximation& fit, const NoiseForm& form,
                                            const std::vector<Eigen::MatrixXd>& effects,
                                            const Eigen::VectorXd& information) {
  const std::unique_ptr<NoiseForm::Evaluator> evaluator(form.evaluator(fit.model().rows()));
  evaluator->bind(fit.model().parameters().data);
  std::array<Buffer<>, 2> rooms;
  const Block states = rooms[0].block(fit.course().states(), effects.size());
  const Block values = rooms[1].block(1, effects.size());
  const auto height = [&](Eigen::Index noise, double sds) {
    for (std::size_t row = 0; row < effects.size(); ++row) {
      for (Eigen::Index k = 0; k < effects[row].rows(); ++k) {
        states[k][row] = fit.path().state(fit.course().last_step(row))[k] +
                         sds * effects[row](k, noise) / std::sqrt(std::abs(information[noise]));
      }
    }
    evaluator->evaluate(NoiseForm::Part::observation, NoiseForm::Output::values, 0, states, values);
    return std::reduce(values[0], values[0] + values.count);
  };
  constexpr double reach = 50;
  const double level = height(0, 0) - 1;
  for (Eigen::Index noise = 0; noise < information.size(); ++noise) {
    if (height(noise, reach) > level || height(noise, -reach) > level) return noise;
  }
  return std::nullopt;
}

}  // namespace

StartProbe probe_start(const Approximation& fit, const NoiseForm& form) {
  const std::vector<Eigen::MatrixXd> effects = diffuse_effects(fit);
  const Eigen::Index states = effects[0].rows();
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(effects[0].cols(), effects[0].cols());
  Eigen::MatrixXd curvature(states, states);
  StartProbe probe;
  std::optional<Eigen::Index> free = 0;
  for (std::size_t row = 0; row < effects.size(); ++row) {
    fit.expansion().add_curvature_of(row, 1, {curvature.setZero().data(), fit.course().states()});
    information += effects[row].transpose().lazyProduct(curvature.lazyProduct(effects[row]).eval());
    if (!free) continue;
    free = first_dependent_column(information);
    probe.improper_rows = row;
  }
  if (!free) free = unbounded_noise(fit, form, effects, information.diagonal());
  if (free) effects[0].col(*free).cwiseAbs().maxCoeff(&probe.free_state.emplace());
  return probe;
}

}  // namespace plait::gaussian
