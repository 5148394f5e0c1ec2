#pragma once

#include <stdexcept>

#include "graph/function.hpp"
#include "syntax/limits.hpp"

namespace plait::equations {

/// Thrown when a capability cannot be proved. It is caught within the analysis.
class Obstacle : public std::runtime_error {
 public:
  /// `where` is empty if no one line is the cause.
  Obstacle(Span place, const std::string& reason) : std::runtime_error(reason), where(place) {}

  /// Blames the statement of `function` that gave `value`.
  Obstacle(const Function& function, Term value, const std::string& reason)
      : std::runtime_error(reason) {
    const Statement* const statement =
        function.first_giving([&](Term term) { return term == value; });
    if (statement != nullptr) where = statement->where;
  }

  std::string reason_in(const Source& source) const {
    return where.empty() ? what() : source.cite(where, what());
  }

  Span where;
};

/// Bounds work that may grow faster than the model does.
class Effort {
 public:
  Effort() = default;
  /// `allowance` is for work that is known to be in proportion to the model.
  explicit Effort(std::size_t allowance) : most_(limits::analysis_effort + allowance) {}

  void spend(std::size_t work) {
    spent_ += work;
    if (spent_ > most_) throw Obstacle({}, "the model is too large to examine for it");
  }

 private:
  std::size_t most_ = limits::analysis_effort;
  std::size_t spent_ = 0;
};

}  // namespace plait::equations
