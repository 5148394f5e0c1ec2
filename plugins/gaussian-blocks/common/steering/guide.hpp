#pragma once

#include <vector>

#include "plait/abi/context.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait::gaussian {

class Approximation;
class Path;

/// What a Gaussian approximation of the smoothing law says to particles: how to steer each step,
/// and how well each state suits the later rows. Any guide leaves a filter unbiased. Many threads
/// may read one.
class Guide {
 public:
  struct Move {
    std::size_t noises = 0;
    std::size_t normals = 0;
  };

  /// Step 0 is the initial one.
  struct Steps {
    std::size_t first = 0;
    std::size_t count = 0;
  };

  /// At first it steers nothing.
  explicit Guide(const Approximation& approximation);

  Move move(std::size_t step) const { return step == 0 ? initial_ : transition_; }
  Steps steps_to(const Row& row) const {
    return {first_steps_[row.index], first_steps_[row.index + 1] - first_steps_[row.index]};
  }

  /// Takes the approximation's last factors. If they are not finite it steers nothing, and returns
  /// false.
  bool follow(Approximation& approximation);
  void clear();

  /// From the next `follow` on, these rows' draws are not tilted, and their messages are muted.
  void distrust(std::vector<bool> rows) { is_distrusted_ = std::move(rows); }

  /// Turns standard normal `scores` into the controls of `Steering`, and adds the log-weight of the
  /// normal noises.
  void steer(std::size_t step, const ConstBlock& previous, const ConstBlock& scores,
             const Block& controls, double* log_weights) const;

  /// Writes about the log-density of the later rows given each state, less a constant.
  void look_ahead(const Row& row, const ConstBlock& states, double* messages) const;

 private:
  /// Where the parts of a step's rule lie, from its start. The controls are `units` times the sum
  /// of `offsets`, of `gains` times the state less `centre`, and of `roots` times the scores.
  struct Rule {
    Rule(std::size_t states, Move move);

    std::size_t log_scale = 0;  ///< The log-weight where the noises and the scores are 0.
    std::size_t centre = 1;
    std::size_t offsets, units, gains, roots, size;
  };

  const Rule& rule(std::size_t step) const { return step == 0 ? first_rule_ : later_rule_; }
  std::size_t place(std::size_t step) const {
    return step == 0 ? 0 : first_rule_.size + (step - 1) * later_rule_.size;
  }
  void follow_step(const Approximation& approximation, const Path* scales, std::size_t step);
  void follow_row(const Approximation& approximation, std::size_t row);
  ConstBlock deviations(const double* centre, const ConstBlock& states) const;

  std::size_t size_;
  Move initial_;
  Move transition_;
  Rule first_rule_;
  Rule later_rule_;
  std::size_t message_size_;  ///< A centre, a slope, and the lower triangle of a quadratic form.
  View<const std::size_t> diffuse_;
  std::vector<std::size_t> first_steps_;
  std::vector<double> rules_;
  std::vector<double> messages_;
  std::vector<bool>
      is_positive_;  ///< Of each state of smooth, nonlinear moves, along the whole path.
  std::vector<bool> is_distrusted_;
  std::vector<double> scratch_;
};

}  // namespace plait::gaussian
