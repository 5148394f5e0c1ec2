#include "factors.hpp"

#include <cmath>
#include <utility>

namespace plait::gaussian {

namespace {

constexpr std::size_t lead = 3;  ///< How many steps ahead memory is fetched.

}  // namespace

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
  const SortedSlopes& columns = course_.by_input(step);
  const Rows half = {joint[joint.stride], width_};
  const Rows turned = {half[joint.stride], joint.stride};
  for (std::size_t j = 0; j < inputs; ++j)
    write_product(half[j], columns[j], slopes, after, states);
  turned.take_padded_transpose_of(half, states, inputs);
  for (std::size_t j = 0; j < inputs; ++j)
    write_product(joint[j], columns[j], slopes, turned, j + 1);
  if (expansion.kind() != Curvature::observed) return;
  const Entries own = move.at(move.curvatures, step);
  std::size_t k = 0;
  for (const auto& [row, column] : move.pattern.curvatures) joint[row][column] -= own[k++];
}

bool Factors::factor(const Expansion& expansion, double damping, double share) {
  // A pivot that has lost this much of its size is rounding error.
  constexpr double least_share = 1e-11;
  const Range window = expansion.window();
  const std::size_t states = course_.states();
  curvature(window.end - 1).clear(states);
  log_determinant_ = 0;
  widest_variance_ = 0;
  is_damped_ = damping > 0;
  double product = 1;
  for (std::size_t step = window.end; step-- > window.first;) {
    expansion.prefetch_before(step);
    if (step > lead) {
      prefetch(curvature(step - lead).data, states * width_);
      prefetch(gains_.of(step - lead, 0), gains_.size());
    }
    const Range rows = course_.rows_of(step);
    for (std::size_t row = rows.first; row < rows.end; ++row)
      expansion.add_curvature_of(row, share, curvature(step));
    const Rows joint = {room_.data(), in_fours(course_.inputs(step))};
    combine(expansion, step, joint);
    double* const variances = variances_.noise(step);
    const std::size_t noises = course_.noises(step);
    // Takes out of a row what the noises from `first` on explain.
    const auto reduce = [&](std::size_t row, std::size_t first) __attribute__((always_inline)) {
      const double* const column = joint[states + first] + row;
      const double* const gains = gains_.of(step, first);
      sum_rows<true>(joint[row], row + 1, noises - first, [&](std::size_t k) {
        return ScaledRow{-column[k * joint.stride], gains + k * joint.stride};
      });
    };
    for (std::size_t j = noises; j-- > 0;) {
      const std::size_t last = states + j;
      const double whole = joint[last][last];
      if (j + 1 < noises) reduce(last, j + 1);
      const double prior = course_.precision(step, j) + damping;
      const double pivot = joint[last][last] + prior;
      const double least = prior > 0 ? 0 : least_share * std::abs(whole);
      if (!(pivot > least && pivot < infinity)) return false;
      const double variance = variances[j] = 1 / pivot;
      if (prior > 0) widest_variance_ = std::max(widest_variance_, variance);
      double* const gains = gains_.of(step, j);
      std::size_t i = 0;
      for (; i + 4 <= last; i += 4) four_at(gains + i) = variance * four_at(joint[last] + i);
      if (i < last) {
        four_at(gains + i) = Four{0, 1, 2, 3} < static_cast<double>(last - i)
                                 ? variance * four_at(joint[last] + i)
                                 : Four{};
      }
      product *= pivot;
      if (product > 1e50 || product < 1e-50)
        log_determinant_ += std::log(std::exchange(product, 1));
    }
    if (step == window.first) break;
    for (std::size_t i = 0; i < states; ++i) reduce(i, 0);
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
    expansion.prefetch_before(step);
    if (step > lead) prefetch(gains_.of(step - lead, 0), gains_.size());
    const double* after = terms.state(step);
    if (defects != nullptr) {
      for (std::size_t i = 0; i < states; ++i)
        room_[i] = after[i] - dot(curvature(step)[i], defects->state(step), states);
      after = room_.data();
    }
    double* const own = terms.inputs(step);
    const Entries slopes = expansion.slopes(step);
    const SortedSlopes& columns = course_.by_input(step);
    const std::size_t noises = course_.noises(step);
    for (std::size_t j = 0; j < states + noises; ++j)
      own[j] += sparse_dot(columns[j], slopes, after);
    for (std::size_t j = noises; j-- > 0;)
      add_multiple(own, -own[states + j], gains_.of(step, j), states + j);
    for (std::size_t j = 0; j < noises; ++j) {
      const double pull = own[states + j];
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
    const Entries slopes = expansion.slopes(step);
    for (std::size_t i = 0; i < states; ++i) {
      change.state(step)[i] = sparse_dot(course_.by_state(step)[i], slopes, own) +
                              (defects == nullptr ? 0 : defects->state(step)[i]);
    }
  }
}

void Factors::move_slopes(Range steps, const Path& change, Path& rule) const {
  const std::size_t states = course_.states();
  for (std::size_t step = steps.first; step < steps.end; ++step) {
    // The curvature's padding is 0, so the noises that follow the states stay as they are.
    sum_rows<true>(rule.state(step), states, states, [&](std::size_t i) {
      return ScaledRow{-change.state(step)[i], curvature(step)[i]};
    });
  }
}

}  // namespace plait::gaussian
