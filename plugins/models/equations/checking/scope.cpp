#include "checking/scope.hpp"

#include <algorithm>
#include <array>

#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

std::string describe(Role role) {
  constexpr std::array names = {"a constant",         "a parameter",  "a covariate",
                                "a counter",          "a state",      "an observation",
                                "a derived quantity", "a local name", "a loop's index"};
  return names[static_cast<std::size_t>(role)];
}

void Scope::fail(Span where, const std::string& message) const { source_.fail(where, message); }

void Scope::spend(Span where, std::size_t work) {
  work_ += work;
  const bool too_long = work_ > limits::unrolled_size;
  // Work that is announced in one piece may all become operations before the next call.
  if (!too_long && graph_.size() + work <= limits::operations) return;
  fail(where, "with its loops and sums written out, the model has more than " +
                  (too_long ? std::to_string(limits::unrolled_size) + " terms"
                            : std::to_string(limits::operations) + " operations") +
                  ". Make them shorter. To repeat a move in time, use transition(step = ...).");
}

Variable* Scope::find_own(Span name) {
  const auto found = variables_.find(name);
  return found == variables_.end() ? nullptr : &found->second;
}

Variable* Scope::find(Span name) {
  if (Variable* const own = find_own(name); own != nullptr || callers_.empty()) return own;
  const auto found = callers_[0].second.find(name);
  const bool is_seen = found != callers_[0].second.end() && found->second.role < Role::local;
  return is_seen ? &found->second : nullptr;
}

void Scope::enter_function(Span name) {
  if (std::ranges::any_of(callers_, [&](const auto& caller) { return caller.first == name; }))
    fail(name, quote(name) + " would call itself, which no function may. Write a loop.");
  if (callers_.size() == limits::calls)
    fail(name,
         "functions may call one another at most " + std::to_string(limits::calls) + " deep.");
  callers_.emplace_back(name, std::exchange(variables_, {}));
}

void Scope::leave_function() {
  variables_ = std::move(callers_.back().second);
  callers_.pop_back();
}

void Scope::fail_unknown(Span name, const std::string& advice) const {
  if (is_in_function() && callers_.back().second.contains(name))
    fail(name,
         quote(name) + " is a local name of the caller. Give it to the function as an argument.");
  if (const auto found = absences_.find(name); found != absences_.end()) {
    fail(name, quote(name) + " " + found->second);
  }
  Words known = {"t", "dt", "pi", "inf"};
  for (const auto& entry : variables_) known.push_back(entry.first);
  for (const Span dimension : dimensions_.names()) known.push_back(dimension);
  // Users' own names win a tie.
  std::ranges::reverse(known);
  fail(name, "unknown name " + quote(name) + "." + suggestion(name, known, "") + " " + advice);
}

void Scope::check_free(Span name) {
  if (dimensions_.contains(name))
    fail(name, quote(name) + " is already a dimension. Choose another name.");
  if ((name == "t" || name == "dt") && !is_in_function()) {
    fail(name, quote(name) + " is " + (name == "t" ? "the time" : "the length of a step") +
                   ", and cannot be set. Choose another name; for the step, write "
                   "transition(step = ...).");
  }
  if (const Variable* const other = find_own(name)) {
    fail(name, quote(name) + " is already " + describe(other->role) + ", from line " +
                   std::to_string(source_.line_number(other->name)) + ". Choose another name.");
  }
}

void Scope::check_size(const Shape& shape, Span where) const {
  if (entry_count(shape) <= limits::array_entries && shape.size() <= limits::array_indices) return;
  fail(where, "an array may have at most " + std::to_string(limits::array_entries) +
                  " entries and " + std::to_string(limits::array_indices) + " indices.");
}

Variable& Scope::declare(Span name, Role role, Shape shape, bool grows) {
  check_free(name);
  return variables_[name] = {name, role, std::move(shape), grows};
}

void Scope::forget_locals(std::size_t braces, const std::string& reason) {
  std::erase_if(variables_, [&](const auto& entry) {
    const bool ends = entry.second.role == Role::local && entry.second.braces >= braces;
    if (ends) explain_absence(entry.first, reason);
    return ends;
  });
  work_ += variables_.size() / 16;
}

std::vector<Variable*> Scope::all(Role role) {
  std::vector<Variable*> found;
  for (auto& entry : variables_) {
    if (entry.second.role == role) found.push_back(&entry.second);
  }
  std::ranges::sort(found, {}, [](const Variable* variable) { return variable->name.data(); });
  return found;
}

std::size_t Scope::slot_of(Variable& variable, const Indices& indices, Span where) {
  spend(where, 1);
  for (std::size_t axis = 0; axis < indices.size(); ++axis) {
    variable.shape[axis].count = std::max(variable.shape[axis].count, indices[axis] + 1);
  }
  check_size(variable.shape, where);
  const auto [entry, is_new] = variable.slots.try_emplace(indices, slots_.size());
  if (is_new) slots_.push_back({{}, variable.name, variable.role});
  return entry->second;
}

std::vector<std::size_t> Scope::slots_of_states(Span where) {
  std::vector<std::size_t> found;
  for (const auto& [name, variable] : variables_) {
    if (variable.role != Role::state && variable.role != Role::counter) continue;
    for (const auto& entry : std::map(variable.slots.begin(), variable.slots.end()))
      found.push_back(entry.second);
  }
  spend(where, found.size());
  return found;
}

void Scope::set(std::size_t slot, Term value) {
  const Term earlier = std::exchange(slots_[slot].value, value);
  if (open_marks_ > 0) overwritten_.emplace_back(slot, earlier);
}

Term Scope::read(const Variable& variable, const Indices& indices, Span where) const {
  const auto found = variable.slots.find(indices);
  if (found != variable.slots.end() && slots_[found->second].value.exists()) {
    return slots_[found->second].value;
  }
  fail(where, quote(entry_name(variable.name, indices, variable.shape)) +
                  (found == variable.slots.end()
                       ? " has no value yet. Set it first."
                       : " is set in only one branch of an \"if\". Set it before the \"if\"."));
}

std::size_t Scope::mark() {
  ++open_marks_;
  return overwritten_.size();
}

std::map<std::size_t, Term> Scope::undo(std::size_t mark) {
  --open_marks_;
  std::map<std::size_t, Term> removed;
  for (; overwritten_.size() > mark; overwritten_.pop_back()) {
    const auto [slot, earlier] = overwritten_.back();
    removed.try_emplace(slot, std::exchange(slots_[slot].value, earlier));
  }
  return removed;
}

}  // namespace plait::equations
