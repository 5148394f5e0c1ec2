#include "laplace_gradient.hpp"

namespace plait::gaussian {
namespace {

using Piece = Expansion::Piece;

std::array<const Piece*, 3> pieces_of(const Expansion& expansion) {
  return {&expansion.move(0), &expansion.move(1), &expansion.observation()};
}

bool is_move(const Piece& piece) { return piece.part < NoiseForm::Part::observation; }

/// The derivative of half the trace of `covariance` times a symmetric matrix, by its entries.
void weigh_entries(View<const NoiseForm::Entry> entries, const Rows& covariance, double sign,
                   const Entries& weights) {
  std::size_t k = 0;
  for (const auto& [i, j] : entries) weights[k++] = (i == j ? sign / 2 : sign) * covariance[i][j];
}

}  // namespace

LaplaceGradient::LaplaceGradient(const Course& course)
    : course_(course),
      covariances_(course),
      by_path_(course),
      by_costates_(course),
      response_(course) {}

/// The derivatives of minus half the log-determinant, by the entries that it is made of.
void LaplaceGradient::weigh_determinant(const Expansion& expansion, const Factors& factors) {
  const Piece& observation = expansion.observation();
  const double sign = expansion.kind() == Curvature::observed ? 1 : -1;
  for (std::size_t step = 0; step < course_.steps(); ++step) {
    covariances_.advance(expansion, factors, step);
    const Piece& move = expansion.move(step);
    const Entries by_slopes = move.at(weights_of(move).slopes, step);
    std::size_t k = 0;
    for (const auto& [row, column] : move.pattern.slopes) {
      by_slopes[k++] = -dot(factors.curvature(step)[row],
                            covariances_.of_inputs_with_states[column], course_.states());
    }
    if (sign > 0) {
      weigh_entries(move.pattern.curvatures, covariances_.of_inputs, 1,
                    move.at(weights_of(move).curvatures, step));
    }
    const Range rows = course_.rows_of(step);
    for (std::size_t row = rows.first; row < rows.end; ++row) {
      weigh_entries(observation.pattern.curvatures, covariances_.of_states, sign,
                    observation.at(weights_of(observation).curvatures, row));
    }
  }
}

/// The weights of the Lagrangian, and of its derivative along the response.
void LaplaceGradient::weigh_mode(const Expansion& expansion, const Path& costates) {
  for (std::size_t step = 0; step < course_.steps(); ++step) {
    const Piece& move = expansion.move(step);
    const double* const own = costates.state(step);
    const Entries by_values = move.at(weights_of(move).values, step);
    for (std::size_t i = 0; i < course_.states(); ++i)
      by_values[i] = own[i] + by_path_.state(step)[i];
    // The slopes of a linear move have not been pulled back yet.
    const double kept = move.pattern.is_linear ? 1 : 0;
    const Entries by_slopes = move.at(weights_of(move).slopes, step);
    std::size_t k = 0;
    for (const auto& [row, column] : move.pattern.slopes) {
      by_slopes[k] = kept * by_slopes[k] + own[row] * response_.inputs(step)[column];
      ++k;
    }
  }
  const Piece& observation = expansion.observation();
  const Weights& weights = weights_of(observation);
  for (std::size_t row = 0; row < observation.range.end; ++row) {
    weights.values[0][row] = 1;
    std::size_t k = 0;
    for (const NoiseForm::Entry& entry : observation.pattern.slopes)
      weights.slopes[k++][row] = response_.state(course_.last_step(row))[entry.column];
  }
}

void LaplaceGradient::pull_back(Expansion& expansion, const Piece& piece, Output output,
                                double* gradient, bool moves_mode) {
  const Weights& all = weights_of(piece);
  const Block& weights = output == Output::values   ? all.values
                         : output == Output::slopes ? all.slopes
                                                    : all.curvatures;
  if (weights.count == 0 || weights.components == 0) return;
  const Block found =
      moves_mode ? by_inputs_.block(piece.inputs.components, weights.count) : Block();
  expansion.evaluator().pull_back(piece.part, output, piece.inputs, weights, gradient, found);
  const std::size_t inputs = course_.states() + piece.pattern.noises;
  for (std::size_t i = 0; i < found.count; ++i) {
    const std::size_t index = piece.range.first + i;
    double* const own =
        is_move(piece) ? by_path_.inputs(index) : by_path_.state(course_.last_step(index));
    for (std::size_t k = 0; k < inputs; ++k) own[k] += found[k][i];
    for (std::size_t k = inputs; output == Output::curvatures && k < found.components; ++k)
      by_costates_.state(index)[k - inputs] = found[k][i];
  }
}

void LaplaceGradient::find(Climber& climber, const Factors& factors, const Factors& hessian,
                           View<double> gradient) {
  Expansion& expansion = climber.expansion;
  for (const Piece* const piece : pieces_of(expansion)) {
    auto& [values, slopes, curvatures, memory] = weights_of(*piece);
    values = memory[0].block(is_move(*piece) ? course_.states() : 1, piece->range.size());
    slopes = memory[1].block(piece->slopes.components, values.count);
    curvatures = memory[2].block(piece->curvatures.components, values.count);
  }
  expansion.place_inputs(climber.path, /*with_linear=*/true);
  std::ranges::fill(gradient, 0.0);
  by_path_.clear(course_.all());
  by_costates_.clear(course_.all());
  weigh_determinant(expansion, factors);
  const bool is_observed = expansion.kind() == Curvature::observed;
  for (const Piece* const piece : pieces_of(expansion)) {
    if (is_move(*piece) && piece->pattern.is_linear) continue;
    if (is_move(*piece)) pull_back(expansion, *piece, Output::slopes, gradient.data(), true);
    if (is_move(*piece) && !is_observed) continue;
    pull_back(expansion, *piece, is_observed ? Output::curvatures : Output::information,
              gradient.data(), true);
  }
  const Path* const defects = is_observed && !course_.is_linear() ? &by_costates_ : nullptr;
  hessian.solve(expansion, by_path_, defects);
  hessian.follow(expansion, by_path_, 1, response_, defects);
  hessian.move_slopes(course_.all(), response_, by_path_);
  weigh_mode(expansion, climber.rule);
  for (const Piece* const piece : pieces_of(expansion)) {
    for (const Output output : {Output::values, Output::slopes})
      pull_back(expansion, *piece, output, gradient.data(), false);
  }
}

}  // namespace plait::gaussian
