#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "plait/abi/noise_form.hpp"
#include "plait/toolkit/buffers.hpp"
#include "short_vectors.hpp"

namespace plait::gaussian {

/// Some consecutive steps, or rows.
struct Range {
  std::size_t size() const { return end - first; }
  bool operator==(const Range&) const = default;

  std::size_t first = 0;
  std::size_t end = 0;
};

/// The slopes of a move, sorted by state or by input.
class SortedSlopes {
 public:
  struct Slope {
    std::uint32_t other;  ///< Its input, or its state.
    std::uint32_t entry;  ///< Its place in the pattern.
  };

  SortedSlopes(View<const NoiseForm::Entry> entries, std::size_t count, bool by_input);

  View<const Slope> operator[](std::size_t index) const {
    return {slopes_.data() + firsts_[index], firsts_[index + 1] - firsts_[index]};
  }

 private:
  std::vector<Slope> slopes_;
  std::vector<std::size_t> firsts_ = {0};
};

/// The steps of a noise form along the data. Step 0 is the initial one.
class Course {
 public:
  Course(const Model& model, const NoiseForm& form, View<const Row> rows);

  std::size_t states() const { return states_; }
  std::size_t steps() const { return first_rows_.size() - 1; }
  Range all() const { return {0, steps()}; }
  const NoiseForm::Shape& shape() const { return shape_; }
  const NoiseForm::Pattern& move(std::size_t step) const {
    return step == 0 ? shape_.initial : shape_.transition;
  }
  std::size_t noises(std::size_t step) const { return move(step).noises; }
  /// The states before a step, and then its noises.
  std::size_t inputs(std::size_t step) const { return states_ + noises(step); }
  std::size_t most_inputs() const { return std::max(inputs(0), inputs(1)); }

  const SortedSlopes& by_state(std::size_t step) const { return by_state_[step == 0 ? 0 : 1]; }
  const SortedSlopes& by_input(std::size_t step) const { return by_input_[step == 0 ? 0 : 1]; }

  /// The step that leads to a row. A replicate shares it with the row before.
  std::size_t last_step(std::size_t row) const { return last_steps_[row]; }
  /// The rows that some steps lead to.
  Range rows_of(Range steps) const { return {first_rows_[steps.first], first_rows_[steps.end]}; }
  Range rows_of(std::size_t step) const { return rows_of({step, step + 1}); }

  /// That of a noise before the data: 0 for a diffuse one, and otherwise 1.
  double precision(std::size_t step, std::size_t noise) const {
    return step == 0 ? first_precisions_[noise] : 1;
  }
  std::size_t diffuse_noises() const { return diffuse_noises_; }

  bool is_linear() const { return shape_.initial.is_linear && shape_.transition.is_linear; }
  /// Whether some draws are matched only in mean and sd.
  bool has_counts() const {
    return shape_.initial.noises > shape_.initial.normals ||
           shape_.transition.noises > shape_.transition.normals;
  }

 private:
  const NoiseForm::Shape& shape_;
  std::size_t states_;
  std::array<SortedSlopes, 2> by_state_;
  std::array<SortedSlopes, 2> by_input_;
  std::vector<std::size_t> last_steps_;
  std::vector<std::size_t> first_rows_;  ///< For each step, the first row that is not before it.
  std::vector<double> first_precisions_;
  std::size_t diffuse_noises_;
};

/// A number for each noise of each step, and for each state after it: a path, or a change in one,
/// or a derivative by one.
class Path {
 public:
  explicit Path(const Course& course)
      : states_(course.states()),
        first_width_(in_fours(course.inputs(0))),
        width_(in_fours(course.inputs(1))),
        values_(first_width_ + course.steps() * width_) {}

  /// The states before the step, which are 0 for the first, and then its noises.
  double* inputs(std::size_t step) { return values_.data() + offset(step); }
  const double* inputs(std::size_t step) const { return values_.data() + offset(step); }
  double* noise(std::size_t step) { return inputs(step) + states_; }
  const double* noise(std::size_t step) const { return inputs(step) + states_; }
  double* state(std::size_t step) { return inputs(step + 1); }
  const double* state(std::size_t step) const { return inputs(step + 1); }

  double largest_state(Range steps) const {
    double largest = 0;
    for (std::size_t step = steps.first; step < steps.end; ++step) {
      double own = 0;
      for (std::size_t i = 0; i < states_; ++i) own += std::abs(state(step)[i]);
      largest = std::max(largest, own);
    }
    return largest;
  }

  /// Both take in the states before the first of the steps, and the noises after the last.
  void clear(Range steps) { std::fill(inputs(steps.first), inputs(steps.end) + width_, 0.0); }
  void copy(const Path& other, Range steps) {
    std::copy(other.inputs(steps.first), other.inputs(steps.end) + width_, inputs(steps.first));
  }

 private:
  std::size_t offset(std::size_t step) const {
    return step == 0 ? 0 : first_width_ + (step - 1) * width_;
  }

  std::size_t states_;
  std::size_t first_width_;
  std::size_t width_;
  AlignedVector<double> values_;
};

}  // namespace plait::gaussian
