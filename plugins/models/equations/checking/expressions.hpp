#pragma once

#include <algorithm>

#include "checking/scope.hpp"
#include "graph/function.hpp"
#include "syntax/tree.hpp"

namespace plait::equations {

/// In the order in which they are checked.
enum class BlockKind : std::uint8_t {
  functions,
  dimensions,
  constants,
  parameters,
  covariates,
  counters,
  initial,
  transition,
  observation,
  derived,
};

/// The entries that a reference names, the last index running fastest.
struct Selection {
  Shape shape;
  std::vector<Indices> entries;
  std::vector<const Dimension*> dimensions;  ///< That of each index of the array, or null.
};

inline bool is_slice(const Tree& index) {
  return index.kind == Kind::slice || index.kind == Kind::dimension;
}

inline std::size_t slices_in(const Tree& reference) {
  return static_cast<std::size_t>(std::ranges::count_if(reference.children, is_slice));
}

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

  Shape declared_shape(const Tree& reference);

  /// The indices of a reference that is being set. `shape` bounds them, if it is given.
  Indices known_indices(const Tree& reference, const Shape* shape = nullptr);

  /// The same for a reference that may have slices. It covers all indices that `shape` has beyond
  /// the reference's. An array that `grows` has no bounds.
  Selection known_selection(const Tree& reference, const Shape* shape, bool grows = false);

  /// A number of steps or rows, which is 1 if there is no tree.
  std::size_t known_lag(const Tree* tree);
  /// Whether it names an observation, whose law may be yet to come.
  bool is_observation(const Tree& tree) const;
  /// A leaf for each entry of a reference to an observation or a covariate.
  Array row_inputs(const Tree& reference, RowInput::Source source, std::size_t lag);

  /// Replaces `left` by the result of the operator `symbol`.
  void update(Array& left, Span symbol, const Array& right);

  /// Applies a formula entry by entry. A single number goes with every entry of an array.
  Array combine(Span where, const std::vector<Array>& operands,
                const std::function<Term(const Terms&)>& formula);

  /// Calls `body` with the range's name set to each of its numbers, or its labels' places.
  void for_each(const Tree& range, const std::function<void()>& body);

  // For `Sites`. `key` is a place in the text that no other condition has.
  void note_condition(Span key, Span where, const Array& value);
  void note_range(Span where, const Tree& first, const Tree& last, double shortfall, bool is_slice);

  /// The length of the step. In `observation` it is the time since the row before.
  Term step(Span where) const;

  /// What `t` is, if not the block's time: the leaf of an ODE's solver, with which the covariates
  /// run too, or the constant time of an event.
  Term time() const { return time_; }
  void set_time(Term time) { time_ = time; }

  /// The names that were read since the last call, with their values.
  std::vector<Statement::Reading> take_readings() { return std::exchange(readings_, {}); }

 private:
  void for_each(Span name, std::int64_t first, std::int64_t stride, std::int64_t count,
                const Dimension* dimension, const std::function<void()>& body);
  Term as_number(const Tree& tree, const Array& result) const;
  void check_known(const Tree& tree, const Array& result, const std::string& what) const;
  Term literal(Span text);
  Term date(Span text);
  /// As `value`, but a slice may be empty.
  Array part(const Tree& tree);
  Array list(const Tree& tree);
  Array prefixed(const Tree& tree);
  Array chain(const Tree& tree);
  Array choice(const Tree& tree);

  // references.cpp
  /// What a reference gives for one index: a value, or else a slice.
  struct Index {
    Term value;
    std::size_t first = 0;
    Size count = 1;
  };
  Array reference(const Tree& tree);
  Term built_in(Span name);
  /// One index that is no slice. It is a label of the array's dimension, if both have one.
  Array index_value(const Tree& tree, std::size_t axis, const Shape* shape);
  std::size_t known_index(const Tree& tree, std::size_t axis, const Array& value, const char* what,
                          const Shape* bounds);
  void check_dimension(const Tree& tree, std::size_t axis, const Dimension* given,
                       const Shape* shape) const;
  Index slice(const Tree& tree, std::size_t axis, const Shape* shape, bool grows);
  Array entries(const Variable& variable, const Tree& tree, const std::vector<Index>& indices,
                Indices prefix);
  Term known_entry(const Variable& variable, const Tree& tree, const std::vector<Index>& indices);
  Term read_entry(const Variable& variable, const Tree& tree, const Indices& entry);
  std::size_t checked_index(const Tree& tree, std::size_t axis, double index, const Shape* shape);
  void check_index_count(const Tree& tree, const Shape& shape) const;
  void note_reading(Span name, Term value, const Indices& indices = {}, const Shape& shape = {});

  // functions.cpp
  Array call(const Tree& tree);
  Array sum(const Tree& tree);
  Array extreme(Op op, const Tree& tree);
  [[noreturn]] void refuse_call(Span name);

  // lags.cpp
  Array lag(const Tree& call);
  Array convolve(const Tree& call);
  Array missing(const Tree& call);
  Array earlier(const Tree& of, std::size_t lag, const Tree* before);
  Array earlier_states(const Tree& reference, std::size_t lag);

  Scope& scope_;
  BlockKind block_;
  Term time_;
  std::vector<Statement::Reading> readings_;
};

}  // namespace plait::equations
