#pragma once

#include "checking/scope.hpp"
#include "graph/function.hpp"
#include "syntax/tree.hpp"

namespace plait::equations {

/// In the order in which they are checked.
enum class BlockKind : std::uint8_t {
  constants,
  parameters,
  covariates,
  counters,
  initial,
  transition,
  observation,
};

/// Turns the expressions of one block into terms.
class Expressions {
 public:
  Expressions(Scope& scope, BlockKind block) : scope_(scope), block_(block) {}

  Array value(const Tree& tree);
  /// Refuses an array.
  Term number(const Tree& tree);

  /// Refuses what is not known at load. `what` names it, as in "a loop's bound".
  Array known_value(const Tree& tree, const std::string& what);
  double known_number(const Tree& tree, const std::string& what);

  /// The indices of a reference that is being set, or the sizes in a declaration less one. `shape`
  /// bounds them, if it is given.
  Indices known_indices(const Tree& reference, const Shape* shape = nullptr);

  /// Calls `body` with the range's name set to each of its numbers.
  void for_each(const Tree& range, const std::function<void()>& body);

  /// The length of the step. In `observation` it is the time since the row before.
  Term step(Span where) const;

  /// While this is set, the time and the covariates are those of an ODE's solver.
  void set_time_running(bool runs) { time_runs_ = runs; }

  /// The names that were read since the last call, with their values.
  std::vector<Statement::Reading> take_readings() { return std::exchange(readings_, {}); }

 private:
  Term literal(Span text);
  Array list(const Tree& tree);
  Array prefixed(const Tree& tree);
  Array chain(const Tree& tree);
  Array choice(const Tree& tree);

  // references.cpp
  Array reference(const Tree& tree);
  Term built_in(Span name);
  Array entries(const Variable& variable, const Tree& tree, const Terms& indices, Indices prefix);
  std::size_t checked_index(const Tree& tree, std::size_t axis, double index, const Shape* shape);
  void check_index_count(const Tree& tree, const Shape& shape) const;
  void note_reading(const std::string& name, Term value);

  // functions.cpp
  Array call(const Tree& tree);
  Array sum(const Tree& tree);
  Array extreme(Op op, const Tree& tree);
  [[noreturn]] void refuse_call(Span name);

  /// Applies a formula entry by entry. A single number goes with every entry of an array.
  Array combine(Span where, const std::vector<Array>& operands,
                const std::function<Term(const Terms&)>& formula);

  Scope& scope_;
  BlockKind block_;
  bool time_runs_ = false;
  std::vector<Statement::Reading> readings_;
};

}  // namespace plait::equations
