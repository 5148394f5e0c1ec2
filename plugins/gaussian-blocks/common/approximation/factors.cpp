#include "factors.hpp"

#include <cmath>
#include <utility>

namespace plait::gaussian {

Factors::Factors(const Course& course)
    : course_(course),
      width_(in_fours(course.states())),
      gains_(course),
      variances_(course),
      curvatures_(course.steps() * course.states() * width_),
      room_(3 * in_fours(course.most_inputs()) * in_fours(course.most_inputs())) {}

/// The lower triangle of J' A J less the move's own curvature, for a step's Jacobian J and the
/// curvature A after it.
void Factors::combine(const Expansion& expansion, std::size_t step, const Rows& joint) {
  const std::size_t states = course_.states();
  const std::size_t inputs = course_.inputs(step);
  const Expansion::Piece& move = expansion.move(step);
  const Entries slopes = expansion.slopes(step);
  const Rows after = curvature(step);
  const Rows half = {joint[inputs], width_};
  const Rows turned = {half[inputs], joint.stride};
  std::fill(joint.data, turned.data, 0.0);
  std::size_t k = 0;
  for (const auto& [row, column] : move.pattern.slopes)
    add_multiple(half[column], slopes[k++], after[row], states);
  turned.take_transpose_of(half, states, inputs);
  k = 0;
  for (const auto& [row, column] : move.pattern.slopes)
    add_multiple(joint[column], slopes[k++], turned[row], column + 1);
  if (expansion.kind() != Curvature::observed) return;
  const Entries own = move.at(move.curvatures, step);
  k = 0;
  for (const auto& [row, column] : move.pattern.curvatures) joint[row][column] -= own[k++];
}

bool Factors::factor(const Expansion& expansion, double damping, double share) {
  // A pivot that has lost this much of its size is rounding error.
  constexpr double least_share = 1e-11;
  const Range window = expansion.window();
  const std::size_t states = course_.states();
  curvature(window.end - 1).clear(states);
  log_determinant_ = 0;
  is_damped_ = damping > 0;
  double product = 1;
  for (std::size_t step = window.end; step-- > window.first;) {
    const Range rows = course_.rows_of(step);
    for (std::size_t row = rows.first; row < rows.end; ++row)
      expansion.add_curvature_of(row, share, curvature(step));
    const Rows joint = {room_.data(), in_fours(course_.inputs(step))};
    combine(expansion, step, joint);
    double* const variances = variances_.noise(step);
    const std::size_t noises = course_.noises(step);
    for (std::size_t j = 0; j < noises; ++j) variances[j] = joint[states + j][states + j];
    for (std::size_t j = noises; j-- > 0;) {
      const std::size_t last = states + j;
      const double prior = course_.precision(step, j) + damping;
      const double pivot = joint[last][last] + prior;
      const double least = prior > 0 ? 0 : least_share * std::abs(variances[j]);
      if (!(pivot > least && pivot < infinity)) return false;
      const double variance = variances[j] = 1 / pivot;
      double* const gains = gains_.of(step, j);
      for (std::size_t i = 0; i < last; ++i) {
        gains[i] = variance * joint[last][i];
        add_multiple(joint[i], -gains[i], joint[last], i + 1);
      }
      product *= pivot;
      if (product > 1e50 || product < 1e-50)
        log_determinant_ += std::log(std::exchange(product, 1));
    }
    if (step == window.first) break;
    const Rows before = curvature(step - 1);
    for (std::size_t i = 0; i < states; ++i) {
      for (std::size_t j = 0; j <= i; ++j) before[i][j] = before[j][i] = joint[i][j];
    }
  }
  log_determinant_ += std::log(product);
  return true;
}

double Factors::solve(const Expansion& expansion, Path& terms, const Path* defects) const {
  const Range window = expansion.window();
  const std::size_t states = course_.states();
  double gain = 0;
  for (std::size_t step = window.end; step-- > window.first;) {
    const double* after = terms.state(step);
    if (defects != nullptr) {
      for (std::size_t i = 0; i < states; ++i)
        room_[i] = after[i] - dot(curvature(step)[i], defects->state(step), states);
      after = room_.data();
    }
    double* const own = terms.inputs(step);
    const Entries slopes = expansion.slopes(step);
    std::size_t k = 0;
    for (const auto& [row, column] : course_.move(step).slopes)
      own[column] += slopes[k++] * after[row];
    for (std::size_t j = course_.noises(step); j-- > 0;) {
      const double pull = own[states + j];
      const double* const gains = gains_.of(step, j);
      for (std::size_t i = 0; i < states + j; ++i) own[i] -= pull * gains[i];
      own[states + j] = pull * variances(step)[j];
      gain += pull * own[states + j];
    }
  }
  return gain / 2;
}

void Factors::follow(const Expansion& expansion, const Path& rule, double length, Path& change,
                     const Path* defects) const {
  const Range window = expansion.window();
  const std::size_t states = course_.states();
  change.clear(window);
  for (std::size_t step = window.first; step < window.end; ++step) {
    double* const own = change.inputs(step);
    for (std::size_t j = 0; j < course_.noises(step); ++j)
      own[states + j] = length * rule.noise(step)[j] - dot(gains_.of(step, j), own, states + j);
    if (defects != nullptr) std::copy_n(defects->state(step), states, change.state(step));
    expansion.push_forward(step, own, change.state(step));
  }
}

void Factors::move_slopes(Range steps, const Path& change, Path& rule) const {
  const std::size_t states = course_.states();
  for (std::size_t step = steps.first; step < steps.end; ++step) {
    for (std::size_t i = 0; i < states; ++i)
      rule.state(step)[i] -= dot(curvature(step)[i], change.state(step), states);
  }
}

}  // namespace plait::gaussian
