// Names in expressions, and their indices.
#include <algorithm>

#include "checking/expressions.hpp"
#include "graph/arithmetic.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

Array Expressions::reference(const Tree& tree) {
  const Span name = tree[0].text;
  const Variable* const variable = scope_.find(name);
  if (variable == nullptr) {
    const Term term = built_in(name);
    check_index_count(tree, {});
    if (!term.is(Op::constant)) note_reading(std::string(name), term);
    return term;
  }
  check_index_count(tree, variable->shape);
  Terms indices;
  for (std::size_t k = 1; k < tree.size(); ++k) indices.push_back(number(tree[k]));
  return entries(*variable, tree, indices, {});
}

Term Expressions::built_in(Span name) {
  Graph& graph = scope_.graph();
  if (name == "pi") return graph.constant(std::numbers::pi);
  if (name == "inf") return graph.constant(infinity);
  if (name == "t") return graph.leaf(time_runs_ ? Op::running_time : Op::time);
  if (name != "dt") {
    scope_.fail_unknown(name, block_ < BlockKind::initial
                                  ? "Set it earlier, in \"constants\"."
                                  : "Declare it as a parameter, a constant or a covariate, or set "
                                    "it earlier with let.");
  }
  if (block_ == BlockKind::transition) return step(name);
  scope_.fail(name,
              "dt is the length of a step, so only \"transition\" has it. To observe a total "
              "over the gap between rows, add it up in a counter.");
}

Term Expressions::step(Span where) const {
  if (block_ >= BlockKind::transition) return scope_.graph().leaf(Op::step);
  scope_.fail(where, "this needs the length of a step, which \"initial\" does not have.");
}

/// All that lies under `prefix` and the rest of `indices`. An index that is not known at load picks
/// among the entries for each particle, and gives NaN if it is out of range.
Array Expressions::entries(const Variable& variable, const Tree& tree, const Terms& indices,
                           Indices prefix) {
  const std::size_t axis = prefix.size();
  if (axis == indices.size()) {
    Array part(
        Shape(variable.shape.begin() + static_cast<std::ptrdiff_t>(axis), variable.shape.end()),
        {});
    for (std::size_t place = 0; place < entry_count(part.shape); ++place) {
      scope_.spend(tree.text, 1);
      const Indices entry = indices_of(place, part.shape, prefix);
      Term term = scope_.read(variable, entry, tree.text);
      if (time_runs_ && variable.role == Role::covariate) {
        term = scope_.graph().leaf(Op::running_covariate, term->index);
      }
      note_reading(entry_name(variable.name, entry), term);
      part.entries.push_back(term);
    }
    return part;
  }
  const Term index = indices[axis];
  prefix.push_back(0);
  if (index.is(Op::constant)) {
    prefix.back() = checked_index(tree, axis, index->number, &variable.shape);
    return entries(variable, tree, indices, prefix);
  }
  Array picked = constant(index, not_a_number);
  for (; prefix.back() < variable.shape[axis]; ++prefix.back()) {
    const Term is_this = equal(index, constant(index, static_cast<double>(prefix.back() + 1)));
    picked = combine(tree.text, {entries(variable, tree, indices, prefix), picked},
                     [&](const Terms& x) { return select(is_this, x[0], x[1]); });
  }
  return picked;
}

Indices Expressions::known_indices(const Tree& reference, const Shape* shape) {
  if (shape != nullptr) check_index_count(reference, *shape);
  const char* const what =
      block_ < BlockKind::initial ? "an array's size" : "the index of what is set";
  Indices indices;
  for (std::size_t k = 1; k < reference.size(); ++k) {
    indices.push_back(checked_index(reference, k - 1, known_number(reference[k], what), shape));
  }
  return indices;
}

std::size_t Expressions::checked_index(const Tree& tree, std::size_t axis, double index,
                                       const Shape* shape) {
  const std::size_t size = shape == nullptr ? limits::array_entries : (*shape)[axis];
  if (index >= 1 && index <= static_cast<double>(size) && is_whole(index)) {
    return static_cast<std::size_t>(index) - 1;
  }
  const std::string reason = !is_whole(index) ? "it must be a whole number"
                             : index < 1      ? "arrays count from 1"
                             : shape == nullptr
                                 ? "an array may have at most " + std::to_string(size) + " entries"
                                 : quote(tree[0].text) + " is " + describe(*shape);
  scope_.fail(tree[axis + 1].text, "this index is " + show(index) + ", but " + reason + ".");
}

void Expressions::check_index_count(const Tree& tree, const Shape& shape) const {
  if (tree.size() - 1 <= shape.size()) return;
  const std::string name = quote(tree[0].text);
  scope_.fail(tree[shape.size() + 1].text,
              shape.empty() ? name + " is one number, and takes no index. A state needs no index " +
                                  "for the time: it keeps its last value until it is set."
                            : name + " is " + describe(shape) + ", and takes " +
                                  count_of(shape.size(), "index", "indices") + ".");
}

void Expressions::note_reading(const std::string& name, Term value) {
  constexpr std::size_t most = 16;
  if (readings_.size() < most &&
      std::ranges::find(readings_, name, &Statement::Reading::name) == readings_.end()) {
    readings_.push_back({name, value});
  }
}

}  // namespace plait::equations
