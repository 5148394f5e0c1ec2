// What a job says of a text's dimensions and constants, and what the host is told of its arrays.
#pragma once

#include <deque>

#include "checking/checked_model.hpp"
#include "plait/abi/dimensions.hpp"
#include "plait/options.hpp"

namespace plait::equations {

class JobValues final : public FromJob {
 public:
  explicit JobValues(Context& context);

  /// Whether there is no job, so that the text is only being described.
  bool is_absent() const { return is_absent_; }
  /// The constants that are given as numbers, dates or lists.
  Replacements replacements(Graph& graph) const;
  /// Refuses the names that the model lacks.
  void check_names(const CheckedModel& model) const;

  std::vector<std::string> labels(Span dimension, bool is_open) const override;
  bool has_table(Span constant) const override;
  Array table(Span constant, const Shape& shape, Graph& graph) const override;

 private:
  Options constants_;
  Options dimensions_;
  const JobTables* tables_;
  bool is_absent_;
};

/// Keeps what the views of `Axis` and `NamedArray` point to, but for the words themselves.
class ArrayViews {
 public:
  View<const Axis> axes_of(const Shape& shape);
  ModelArrays arrays_of(const CheckedModel& model);

 private:
  Axis axis_of(std::size_t size, const Dimension* dimension);

  std::map<const Dimension*, std::vector<const char*>> labels_;
  std::deque<std::vector<Axis>> axes_;
  std::deque<std::vector<NamedArray>> arrays_;
};

}  // namespace plait::equations
