#pragma once

#include "job.hpp"
#include "plait/abi/filter.hpp"
#include "plait/toolkit/bound_model.hpp"

namespace plait::analyses {

/// The filter of the checks, on the first rows of a job's data, and the model's step from one of
/// its generations to the next row. Of the filters that the model allows, it is the one whose
/// manifest has the highest priority.
class CheckingFilter {
 public:
  CheckingFilter(const ReadyJob& job, std::size_t rows);

  /// Null if no installed filter has a priority and fits the model.
  Filter* filter() { return filter_.get(); }
  /// Takes a steered filter if, with the present particles, a plain one loses the data at these
  /// parameters. Returns whether the filter has changed.
  bool choose_at(View<const double> parameters);
  const Problem& problem() const { return problem_; }
  BoundModel& model() { return model_; }
  bool simulates() const { return simulator_ != nullptr; }

  /// Draws `count` states of `row`, at the parameters that `model()` is bound to. `before` is the
  /// generation that the filter is showing its observer, or null for the first row. The block is
  /// valid until the next call.
  ConstBlock draw_states(const Row& row, const Generation* before, std::size_t count,
                         Random& random);

  /// Whether a flat start leaves this component of those states with no proper law. Its draws then
  /// mean nothing.
  bool is_improper(std::size_t component) const { return improper_states_[component]; }

  /// Draws the observations of one of the states. The model must be one that `simulates`. One with
  /// no proper law is NaN, and if the data have that one, so is the whole row.
  View<const double> draw_observations(const Row& row, const ConstBlock& states,
                                       std::size_t particle, Random& random);

  /// Draws from the law of the generation that the filter is showing its observer.
  void draw_parents(const Generation& before, const Block& parents, Random& random);

 private:
  void find_improper(const Row& row, const Generation* before);

  Data data_;
  Problem problem_;
  BoundModel model_;
  const ObservationSimulator* simulator_;
  std::unique_ptr<Filter> filter_;
  Buffer<Index> ancestors_;
  Buffer<> parents_;
  Buffer<> noise_;
  Buffer<> states_;
  std::vector<double> state_;
  std::vector<double> observations_;
  std::vector<bool> improper_states_;
  std::vector<bool> improper_observations_;
};

}  // namespace plait::analyses
