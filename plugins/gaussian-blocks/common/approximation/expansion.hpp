#pragma once

#include <array>
#include <memory>

#include "course.hpp"

namespace plait::gaussian {

enum class Curvature : std::uint8_t {
  observed,     ///< All second derivatives, as in Newton's method.
  information,  ///< The observations' information, and none of the moves, as in Fisher's scoring.
};

/// The entries of a pattern at one place.
struct Entries {
  double& operator[](std::size_t entry) const { return data[entry * stride]; }

  double* data;
  std::size_t stride;
};

/// A row of a step's Jacobian, or a column, times a vector.
inline double sparse_dot(View<const SortedSlopes::Slope> line, const Entries& values,
                         const double* vector) {
  double sum = 0;
  for (const auto& [other, entry] : line) sum += values[entry] * vector[other];
  return sum;
}

/// The same times the first `size` columns of a matrix.
[[gnu::always_inline]] inline void write_product(double* target,
                                                 View<const SortedSlopes::Slope> line,
                                                 const Entries& values, const Rows& matrix,
                                                 std::size_t size) {
  sum_rows(target, size, line.size(),
           [&](std::size_t k) { return ScaledRow{values[line[k].entry], matrix[line[k].other]}; });
}

/// A noise form's values and derivatives along a path, over a window of steps.
class Expansion {
 public:
  using Part = NoiseForm::Part;
  using Output = NoiseForm::Output;

  /// One part, at its places in the window.
  struct Piece {
    Entries at(const Block& block, std::size_t index) const {
      return {block.data + (index - range.first), block.stride};
    }

    Part part;
    const NoiseForm::Pattern& pattern;
    Range range;  ///< Of steps, or of rows.
    Block inputs, slopes, curvatures;
    std::array<Buffer<>, 3> memory;
  };

  Expansion(const Course& course, const NoiseForm& form, View<const Row> rows);

  void bind(const double* parameters);
  /// The observations' log-density is multiplied by `temper`.
  void select(Range window, bool is_tamed, double temper);

  const Course& course() const { return course_; }
  Range window() const { return window_; }
  double temper() const { return temper_; }
  NoiseForm::Evaluator& evaluator() { return *evaluator_; }

  /// Sets the states after a step from its inputs.
  void take_step(Path& path, std::size_t step) {
    evaluator_->step(step == 0 ? Part::initial : Part::transition, step == 0 ? 0 : step - 1,
                     path.inputs(step), path.state(step));
  }

  /// The log-density of the window's rows and noises, but for constants; or -infinity.
  double height(const Path& path);
  /// Each row's term in that, before it is tempered.
  double log_density(std::size_t row) const { return values_[0][row - observation().range.first]; }

  /// The slopes of a linear move need no inputs, so the moves' are placed only where needed.
  void place_inputs(const Path& path, bool with_linear);
  void find_slopes(const Path& path);
  /// After the slopes, at the same path. `costates` multiply the moves' second derivatives.
  void find_curvatures(Curvature kind, const Path& costates);
  Curvature kind() const { return kind_; }
  /// Puts 0 for each derivative that is not finite, as at the edge of a function's domain.
  void drop_singularities();
  /// After the slopes: writes the sd of each matched draw in the place of its noise.
  void find_scales(Path& scales);

  /// The derivative of `height` by each noise and state, with all others held.
  void write_gradient(const Path& path, Path& gradient) const;

  const Piece& move(std::size_t step) const { return pieces_[step == 0 ? 0 : 1]; }
  const Piece& observation() const { return pieces_[2]; }
  Entries slopes(std::size_t step) const { return move(step).at(move(step).slopes, step); }

  /// For a backward sweep, which reads more arrays at once than the processor follows.
  void prefetch_before(std::size_t step) const {
    const Piece& piece = pieces_[1];
    constexpr std::size_t line = padded(1);
    if (step % line != 0 || step < piece.range.first + 2 * line) return;
    const Entries earlier = piece.at(piece.slopes, step - 2 * line);
    for (std::size_t k = 0; k < piece.slopes.components; ++k) __builtin_prefetch(&earlier[k]);
  }

  /// Adds `share` of what a row gives to minus the second derivatives by its states.
  void add_curvature_of(std::size_t row, double share, const Rows& matrix) const;

 private:
  void place_states(const Path& path);
  void evaluate(const Piece& piece, Output output, const Block& results);

  const Course& course_;
  std::unique_ptr<NoiseForm::Evaluator> evaluator_;
  std::array<Piece, 3> pieces_;
  Range window_;
  double temper_ = 1;
  Curvature kind_ = Curvature::observed;
  bool has_slopes_ = false;  ///< For these parameters and this window, at some path.
  Block values_;
  Buffer<> values_memory_;
  Buffer<> scales_memory_;
};

}  // namespace plait::gaussian
