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
    if (!term.is(Op::constant)) note_reading(name, term);
    return term;
  }
  check_index_count(tree, variable->shape);
  if (variable->role == Role::observation && block_ == BlockKind::derived) {
    scope_.fail(name, quote(name) +
                          " is an observation, which \"derived\" cannot read. It has "
                          "parameters, states, covariates and t.");
  }
  std::vector<Index> indices;
  indices.reserve(tree.size() - 1);
  for (std::size_t k = 1; k < tree.size(); ++k) {
    indices.push_back(is_slice(tree[k])
                          ? slice(tree, k - 1, &variable->shape, false)
                          : Index{as_number(tree[k], index_value(tree, k - 1, &variable->shape))});
  }
  const auto is_known = [](const Index& index) {
    return index.value.exists() && index.value.is(Op::constant);
  };
  const bool is_one =
      indices.size() == variable->shape.size() && std::ranges::all_of(indices, is_known);
  Array result =
      is_one ? known_entry(*variable, tree, indices) : entries(*variable, tree, indices, {});
  result.label_of = variable->label_of;
  return result;
}

/// A short way to what `entries` gives, which the loops of a large model take millions of times.
Term Expressions::known_entry(const Variable& variable, const Tree& tree,
                              const std::vector<Index>& indices) {
  Indices entry(indices.size());
  for (std::size_t axis = 0; axis < entry.size(); ++axis)
    entry[axis] = checked_index(tree, axis, indices[axis].value->number, &variable.shape);
  return read_entry(variable, tree, entry);
}

Term Expressions::read_entry(const Variable& variable, const Tree& tree, const Indices& entry) {
  scope_.spend(tree.text, 1);
  Term term = scope_.read(variable, entry, tree.text);
  if (time_.exists() && time_.is(Op::running_time) && variable.role == Role::covariate)
    term = scope_.graph().leaf(Op::running_covariate, term->index);
  note_reading(variable.name, term, entry, variable.shape);
  return term;
}

Array Expressions::index_value(const Tree& tree, std::size_t axis, const Shape* shape) {
  const Tree& index = tree[axis + 1];
  const Dimension* const own = shape == nullptr ? nullptr : (*shape)[axis].dimension;
  if (index.kind == Kind::label) return scope_.dimensions().place_of(index.text, own);
  Array found = value(index);
  check_dimension(tree, axis, found.label_of, shape);
  if (own == nullptr || index.kind != Kind::number) return found;
  const auto label = std::ranges::find(own->labels, index.text);
  if (label == own->labels.end() ||
      found.entry(0).is(static_cast<double>(label - own->labels.begin() + 1)))
    return found;
  scope_.fail(index.text, "a number is a place, counted from 1, but " + quote(own->name) +
                              " has this label at another place. For the label, write " +
                              quote(index.text) + ".");
}

void Expressions::check_dimension(const Tree& tree, std::size_t axis, const Dimension* given,
                                  const Shape* shape) const {
  const Dimension* const own = shape == nullptr ? nullptr : (*shape)[axis].dimension;
  if (own == nullptr || given == nullptr || own == given) return;
  scope_.fail(tree[axis + 1].text, "this index runs over " + quote(given->name) + ", but " +
                                       quote(tree[0].text) + " goes by " + quote(own->name) +
                                       (shape->size() > 1 ? " here. Check the order of its indices."
                                                          : ". Give it an index of that."));
}

std::size_t Expressions::known_index(const Tree& tree, std::size_t axis, const Array& value,
                                     const char* what, const Shape* bounds) {
  check_known(tree[axis + 1], value, what);
  if (value.is_number()) return checked_index(tree, axis, value.entry(0)->number, bounds);
  scope_.fail(tree[axis + 1].text, std::string(what) + " must be one number, but this is " +
                                       describe(value.shape) + ".");
}

Term Expressions::built_in(Span name) {
  Graph& graph = scope_.graph();
  if (const Dimension* const dimension = scope_.dimensions().find(name))
    return graph.constant(static_cast<double>(dimension->labels.size()));
  if (name == "pi") return graph.constant(std::numbers::pi);
  if (name == "inf") return graph.constant(infinity);
  if (name == "t") return time_.exists() ? time_ : graph.leaf(Op::time);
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
  if (time_.exists() && time_.is(Op::constant))
    scope_.fail(where, "an event takes no time, so it has no step. Move this outside \"at\".");
  if (block_ >= BlockKind::transition) return scope_.graph().leaf(Op::step);
  scope_.fail(where, "this needs the length of a step, which \"initial\" does not have.");
}

Expressions::Index Expressions::slice(const Tree& tree, std::size_t axis, const Shape* shape,
                                      bool grows) {
  const Tree& ends = tree[axis + 1];
  if (axis + 2 < tree.size() &&
      Span(ends.text.end(), tree[axis + 2].text.begin()).find(']') != Span::npos)
    scope_.fail(tree[axis + 2].text,
                "an index after a slice goes in the same brackets, as in A[1:2, 1].");
  if (ends.kind == Kind::dimension) {
    const Size all(scope_.dimensions().at(ends[0].text));
    check_dimension(tree, axis, all.dimension, shape);
    checked_index(tree, axis, static_cast<double>(all.count), grows ? nullptr : shape);
    return {.count = all};
  }
  const bool is_open = ends.children.back().kind == Kind::symbol;
  if (is_open && (shape == nullptr || (*shape)[axis] == 0))
    scope_.fail(ends.text,
                "the size of " + quote(tree[0].text) + " is not known yet. Give this slice's end.");
  const double first = ends[0].kind == Kind::symbol ? 1 : known_number(ends[0], "a slice's bound");
  const double last = is_open ? static_cast<double>((*shape)[axis])
                              : known_number(ends.children.back(), "a slice's bound");
  if (!is_open && ends[0].kind != Kind::symbol)
    note_range(ends.text, ends[0], ends.children.back(), first - last, true);
  if (last < first) return {.count = 0};
  const std::size_t start = checked_index(tree, axis, first, grows ? nullptr : shape);
  const std::size_t count = checked_index(tree, axis, last, grows ? nullptr : shape) - start + 1;
  const bool is_all = is_open && start == 0;
  return {{}, start, is_all ? (*shape)[axis] : Size(count)};
}

/// All that lies under `prefix` and the rest of `indices`. An index that is not known at load picks
/// among the entries for each particle, and gives NaN if it is out of range.
Array Expressions::entries(const Variable& variable, const Tree& tree,
                           const std::vector<Index>& indices, Indices prefix) {
  const std::size_t axis = prefix.size();
  if (axis == indices.size()) {
    Array part(
        Shape(variable.shape.begin() + static_cast<std::ptrdiff_t>(axis), variable.shape.end()),
        {});
    for (std::size_t place = 0; place < entry_count(part.shape); ++place)
      part.entries.push_back(read_entry(variable, tree, indices_of(place, part.shape, prefix)));
    return part;
  }
  const Term index = indices[axis].value;
  prefix.push_back(0);
  if (!index.exists()) {
    const std::size_t first = indices[axis].first;
    const Size count = indices[axis].count;
    Array joined;
    for (prefix.back() = first; prefix.back() < first + count; ++prefix.back()) {
      const Array row = entries(variable, tree, indices, prefix);
      joined.shape = row.shape;
      joined.entries.insert(joined.entries.end(), row.entries.begin(), row.entries.end());
    }
    joined.shape.insert(joined.shape.begin(), count);
    return joined;
  }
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

Shape Expressions::declared_shape(const Tree& reference) {
  Shape shape;
  for (std::size_t k = 1; k < reference.size(); ++k) {
    if (reference[k].kind == Kind::slice)
      scope_.fail(reference[k].text, "this takes one number, not a slice.");
    shape.push_back(
        reference[k].kind == Kind::dimension
            ? Size(scope_.dimensions().at(reference[k][0].text))
            : Size(known_index(reference, k - 1, value(reference[k]), "an array's size", nullptr) +
                   1));
  }
  return shape;
}

Indices Expressions::known_indices(const Tree& reference, const Shape* shape) {
  if (shape != nullptr) check_index_count(reference, *shape);
  Indices indices;
  for (std::size_t k = 1; k < reference.size(); ++k) {
    if (reference[k].kind == Kind::slice)
      scope_.fail(reference[k].text, "this takes one number, not a slice.");
    if (reference[k].kind == Kind::dimension) {
      scope_.fail(reference[k].text, "this takes one label at a time. Put it inside \"for u in " +
                                         std::string(reference[k][0].text) + " { }\".");
    }
    indices.push_back(known_index(reference, k - 1, index_value(reference, k - 1, shape),
                                  "the index of what is set", shape));
  }
  return indices;
}

Selection Expressions::known_selection(const Tree& reference, const Shape* shape, bool grows) {
  if (shape != nullptr) check_index_count(reference, *shape);
  Selection selection;
  Indices firsts;
  Shape counts;
  for (std::size_t axis = 0; axis < (shape == nullptr ? reference.size() - 1 : shape->size());
       ++axis) {
    const bool is_given = axis + 1 < reference.size();
    Index index = {.count = is_given ? Size(1) : (*shape)[axis]};
    const bool is_one = is_given && !is_slice(reference[axis + 1]);
    if (is_one) {
      const Array number = index_value(reference, axis, shape);
      index.first = known_index(reference, axis, number, "the index of what is set or lagged",
                                grows ? nullptr : shape);
      index.count.dimension = number.label_of;
    } else if (is_given) {
      index = slice(reference, axis, shape, grows);
    }
    if (!is_one) selection.shape.push_back(index.count);
    selection.dimensions.push_back(index.count.dimension);
    firsts.push_back(index.first);
    counts.push_back(index.count);
  }
  scope_.spend(reference.text, entry_count(counts));
  for (std::size_t place = 0; place < entry_count(counts); ++place) {
    Indices& entry = selection.entries.emplace_back(indices_of(place, counts));
    for (std::size_t axis = 0; axis < entry.size(); ++axis) entry[axis] += firsts[axis];
  }
  return selection;
}

std::size_t Expressions::checked_index(const Tree& tree, std::size_t axis, double index,
                                       const Shape* shape) {
  const std::size_t size = shape == nullptr ? limits::array_entries : (*shape)[axis].count;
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

void Expressions::note_reading(Span name, Term value, const Indices& indices, const Shape& shape) {
  constexpr std::size_t most = 16;
  if (readings_.size() == most || block_ == BlockKind::constants) return;
  std::string entry = entry_name(name, indices, shape);
  if (std::ranges::find(readings_, entry, &Statement::Reading::name) == readings_.end())
    readings_.push_back({std::move(entry), value});
}

}  // namespace plait::equations
