// Which names a statement may set, and how arrays get their sizes.
#include <algorithm>

#include "checking/arguments.hpp"
#include "checking/statements.hpp"
#include "graph/arithmetic.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

/// An array that a block makes goes by the dimensions of the indices and values that it is set
/// with.
void take_dimensions(Variable& variable, const Selection& selection) {
  for (std::size_t axis = 0; variable.grows && axis < variable.shape.size(); ++axis) {
    const Dimension*& own = variable.shape[axis].dimension;
    if (own == nullptr) own = selection.dimensions[axis];
  }
}

}  // namespace

void Statements::assign(const Assignment& assignment, bool is_let) {
  const bool sets_constant = block_ == BlockKind::constants && !is_let && !scope_.is_in_function();
  if (sets_constant && take_from_job(assignment)) return;
  check_form(assignment, is_let);
  if (assignment.is_derivative()) return derivative(assignment);
  if (assignment.draws()) return draw(assignment, is_let);
  const Array value = assignment.updates() ? updated(assignment)
                      : block_ == BlockKind::constants
                          ? expressions_.known_value(*assignment.value, "a constant")
                          : expressions_.value(*assignment.value);
  for (const Term entry : value.entries) {
    if (guard_.is(1) && entry.is(Op::constant) && std::isnan(entry->number)) {
      scope_.fail(assignment.value->text, "this is always NaN.");
    }
  }
  const Target target = target_of(assignment, is_let, value.shape);
  // The loops of a sparse coupling mostly add 0, and no message will need to name that.
  const bool is_idle = assignment.updates() && target.slots.size() == 1 &&
                       scope_.slot(target.slots[0]).value == value.entry(0);
  store(target, value);
  if (!is_idle) record(assignment.text, value.entries);
}

void Statements::check_form(const Assignment& assignment, bool is_let) const {
  if (assignment.interval != nullptr) {
    scope_.fail(assignment.interval->text,
                "only a parameter has a range. Declare it in \"parameters\".");
  }
  if (assignment.value == nullptr) {
    scope_.fail(assignment.text,
                quote(assignment.name) + " needs \"=\" and a value" +
                    (block_ == BlockKind::constants ? "." : ", or \"~\" and a law."));
  }
  if (is_let && assignment.symbol != "=" && !assignment.draws()) {
    scope_.fail(assignment.symbol, "let takes \"=\" or \"~\". To change a name, drop the let.");
  }
}

Array Statements::updated(const Assignment& assignment) {
  if (scope_.find(assignment.name) == nullptr) {
    scope_.fail_unknown(assignment.name,
                        "Give it a first value in \"initial\", or with let; or list "
                        "it in \"counters\".");
  }
  Array value = expressions_.value(assignment.reference);
  expressions_.update(value, assignment.symbol.substr(0, 1), expressions_.value(*assignment.value));
  return value;
}

/// A local lasts to the end of its block, so that a loop can fill an array.
Variable& Statements::local(Span name, std::size_t rank, bool is_whole) {
  Variable* variable = scope_.find_own(name);
  if (variable != nullptr && variable->role == Role::local) {
    if (!is_whole) {
      check_settable(*variable, name);
      return *variable;
    }
    if (std::ranges::count(open_braces_, variable->braces) > 0 &&
        variable->braces != open_braces_.back()) {
      scope_.fail(name, quote(name) +
                            " is already a local name outside these braces. Drop the let " +
                            "to set it, or choose another name.");
    }
    // Otherwise it keeps its slots, so that the two sides of a branch set the same ones.
    if (variable->shape.size() != rank || system_) scope_.forget(name);
    variable = scope_.find_own(name);
  } else if (variable != nullptr && variable->role == Role::state) {
    scope_.fail(name, quote(name) + " is a state. Drop the let to set it, or choose another name.");
  } else {
    variable = nullptr;
  }
  if (variable == nullptr) variable = &scope_.declare(name, Role::local, {}, true);
  variable->shape.assign(rank, 0);
  variable->braces = open_braces_.back();
  return *variable;
}

/// The variable that a statement without `let` sets. Four blocks declare theirs in that way.
Variable& Statements::settable(const Assignment& assignment, std::size_t rank) {
  const Span name = assignment.name;
  if (scope_.dimensions().contains(name)) scope_.check_free(name);
  if (scope_.is_in_function() && scope_.find_own(name) == nullptr)
    scope_.fail(name, "a function sets only its own local names. Write let before this one.");
  if (Variable* const variable = scope_.find(name)) {
    check_settable(*variable, name);
    if (system_ && variable->role != Role::local) {
      scope_.fail(assignment.text, system_->is_ode
                                       ? "inside \"ode\", give a state's derivative, as in x' = ..."
                                       : "only flows change a state inside \"flows\". Move this "
                                         "statement after its closing brace.");
    }
    return *variable;
  }
  if (block_ == BlockKind::constants)
    return scope_.declare(name, Role::constant, Shape(rank), true);
  if (block_ == BlockKind::initial) return scope_.declare(name, Role::state, Shape(rank), true);
  if (block_ == BlockKind::derived) return scope_.declare(name, Role::derived, Shape(rank), true);
  if (block_ == BlockKind::observation) {
    scope_.fail(name, "an observation needs \"~\" and a law. For a local name, write let.");
  }
  scope_.fail_unknown(
      name, "The states are the names that \"initial\" sets. For a local name, write let.");
}

void Statements::check_settable(const Variable& variable, Span where) const {
  const Role role = variable.role;
  const std::string what = quote(variable.name) + " is " + describe(role);
  if (role == Role::local) {
    if (!system_ || variable.braces >= system_->braces) return;
    scope_.fail(where, what + " from outside these flows or equations, so it cannot be set here.");
  }
  if (role == Role::counter && block_ == BlockKind::initial) {
    scope_.fail(where, what + ", which starts from 0 by itself. Remove this statement.");
  }
  if (role == Role::state || role == Role::counter) {
    if (block_ < BlockKind::observation) return;
    scope_.fail(where, what + ", which " + quote(block_names[static_cast<std::size_t>(block_)]) +
                           " cannot change. Set it in \"transition\".");
  }
  if (role == Role::derived || (role == Role::constant && block_ == BlockKind::constants)) return;
  scope_.fail(where, what + ", and cannot be set here. " +
                         (role == Role::parameter
                              ? "To let it change in time, add a state with another name."
                              : "Use let, with another name."));
}

Statements::Target Statements::target_of(const Assignment& assignment, bool is_let,
                                         const Shape& shape) {
  const std::size_t indices = assignment.reference.size() - 1;
  const std::size_t rank =
      indices + shape.size() - std::min(shape.size(), slices_in(assignment.reference));
  return entries_of(
      is_let ? local(assignment.name, rank, indices == 0) : settable(assignment, rank),
      assignment.reference, shape);
}

Statements::Target Statements::entries_of(Variable& variable, const Tree& reference,
                                          const Shape& shape) {
  const std::size_t indices = reference.size() - 1;
  const auto mismatch = [&] {
    scope_.fail(reference.text, quote(variable.name) + " is " + describe(variable.shape) +
                                    ", so with " + count_of(indices, "index", "indices") +
                                    " it cannot be set to " + describe(shape) + ".");
  };
  if (variable.grows && indices > variable.shape.size()) mismatch();
  Shape whole = variable.shape;
  if (variable.slots.empty() || entry_count(whole) == 0) {
    // The value gives a new array the sizes that the reference leaves out.
    const std::size_t further = shape.size() - std::min(shape.size(), slices_in(reference));
    if (indices + further != whole.size()) mismatch();
    std::copy_n(shape.rbegin(), further, whole.rbegin());
  }
  const Selection selection = expressions_.known_selection(reference, &whole, variable.grows);
  if (!shape.empty() && shape != selection.shape) {
    if (slices_in(reference) == 0) mismatch();
    scope_.fail(reference.text, "this slice is " + describe(selection.shape) +
                                    ", so it cannot be set to " + describe(shape) + ".");
  }
  take_dimensions(variable, selection);
  Target target = {selection.shape};
  for (const Indices& entry : selection.entries)
    target.slots.push_back(scope_.slot_of(variable, entry, reference.text));
  return target;
}

void Statements::store(const Target& target, const Array& value) {
  for (std::size_t place = 0; place < target.slots.size(); ++place)
    scope_.set(target.slots[place], value.entry(place));
}

/// `lag(x, k) = e`.
void Statements::set_past(const Tree& tree) {
  if (block_ != BlockKind::initial || !guard_.is(1) || scope_.is_in_function())
    scope_.fail(tree.text,
                "the past is set in \"initial\" alone, outside any \"if\". Later, lags follow by "
                "themselves.");
  const auto given = match_arguments(scope_, {tree[0][0].text, {"x", "k"}, 1}, tree[0][1]);
  const Tree& of = *given[0];
  Variable* const variable = of.kind == Kind::reference ? scope_.find(of[0].text) : nullptr;
  if (variable == nullptr || variable->role != Role::state) {
    scope_.fail(of.text,
                "this must be a state that has been set. For an observation or a covariate, "
                "write lag(y, k, before = ...) where it is read.");
  }
  const std::size_t lag = expressions_.known_lag(given[1]);
  if (lag == 0) scope_.fail(tree[0].text, "a lag of 0 is the state itself. Set that.");
  const Selection selection = expressions_.known_selection(of, &variable->shape);
  const auto check_shape = [&](const Shape& shape) {
    if (shape.empty() || shape == selection.shape) return;
    scope_.fail(tree[2].text, "this is " + describe(shape) + ", but the state is " +
                                  describe(selection.shape) + ".");
  };
  Array value;
  if (tree[1].text == "~") {
    const GivenLaw law = read_law(tree[2]);
    check_shape(law.shape);
    value = {selection.shape, draw_entries(law, selection.entries.size(), tree.text)};
  } else {
    value = expressions_.value(tree[2]);
    check_shape(value.shape);
    record(tree.text, value.entries);
  }
  for (std::size_t place = 0; place < selection.entries.size(); ++place)
    scope_.past().set_first_value(scope_.slot_of(*variable, selection.entries[place], of.text), lag,
                                  value.entry(place));
}

/// For what sets one number at a time: a flow or a derivative.
std::size_t Statements::slot_of_entry(Variable& variable, const Tree& reference) {
  const Indices indices =
      expressions_.known_indices(reference, variable.grows ? nullptr : &variable.shape);
  if (indices.size() != variable.shape.size()) {
    scope_.fail(reference.text, quote(variable.name) + " is " + describe(variable.shape) +
                                    ", so it takes " +
                                    count_of(variable.shape.size(), "index", "indices") +
                                    " here. To cover an array, use \"for a in 1:K { }\".");
  }
  if (variable.grows)
    take_dimensions(variable, expressions_.known_selection(reference, &variable.shape, true));
  return scope_.slot_of(variable, indices, reference.text);
}

}  // namespace plait::equations
