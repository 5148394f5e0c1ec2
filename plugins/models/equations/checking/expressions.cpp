#include "checking/expressions.hpp"

#include <algorithm>

#include "checking/arguments.hpp"
#include "checking/array_functions.hpp"
#include "graph/arithmetic.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

Term operate(Span symbol, Term left, Term right) {
  static const std::map<Span, Op> operations = {
      {"+", Op::add},    {"-", Op::subtract},   {"*", Op::multiply},    {"/", Op::divide},
      {"^", Op::power},  {"<", Op::less},       {"<=", Op::less_equal}, {">", Op::less},
      {"==", Op::equal}, {"!=", Op::not_equal}, {">=", Op::less_equal}, {"&&", Op::both},
      {"||", Op::either}};
  if (symbol.starts_with(">")) std::swap(left, right);
  const Op op = operations.at(symbol);
  const bool orders = op == Op::less || op == Op::less_equal;
  return left->graph->make({.op = op, .operands = {left, right}, .index = orders ? 1U : 0U});
}

bool is_known(const Array& value) { return value.is_number() && value.entry(0).is(Op::constant); }

}  // namespace

Array Expressions::value(const Tree& tree) {
  Array result = part(tree);
  if (!result.entries.empty()) return result;
  scope_.fail(tree.text,
              "this has no entries. An empty slice can only be summed, or joined to others.");
}

Array Expressions::part(const Tree& tree) {
  scope_.spend(tree.text, 1);
  switch (tree.kind) {
    case Kind::number:
      return literal(tree.text);
    case Kind::date:
      return date(tree.text);
    case Kind::label:
      return scope_.dimensions().place_of(tree.text, nullptr);
    case Kind::reference:
      return reference(tree);
    case Kind::list:
      return list(tree);
    case Kind::call:
      return call(tree);
    case Kind::prefixed:
      return prefixed(tree);
    case Kind::chain:
      return chain(tree);
    case Kind::choice:
      return choice(tree);
    default:
      scope_.fail(tree.text, "expected a value here, with no name and no range.");
  }
}

Term Expressions::number(const Tree& tree) { return as_number(tree, value(tree)); }

Term Expressions::as_number(const Tree& tree, const Array& result) const {
  if (result.is_number()) return result.entry(0);
  scope_.fail(tree.text, "expected one number, but this is " + describe(result.shape) +
                             ". Give it an index, as in x[a] inside \"for a in 1:K { }\".");
}

Array Expressions::known_value(const Tree& tree, const std::string& what) {
  Array result = value(tree);
  check_known(tree, result, what);
  return result;
}

void Expressions::check_known(const Tree& tree, const Array& result,
                              const std::string& what) const {
  for (const Term entry : result.entries) {
    if (!entry.is(Op::constant)) {
      scope_.fail(tree.text, what + " must be known when the model loads. Use only numbers and " +
                                 "the names in \"constants\".");
    }
    if (std::isnan(entry->number)) scope_.fail(tree.text, what + " is NaN.");
  }
}

double Expressions::known_number(const Tree& tree, const std::string& what) {
  const Array result = known_value(tree, what);
  if (result.is_number()) return result.entry(0)->number;
  scope_.fail(tree.text, what + " must be one number, but this is " + describe(result.shape) + ".");
}

void Expressions::for_each(const Tree& range, const std::function<void()>& body) {
  if (range[1].kind == Kind::dimension) {
    const Dimension& dimension = scope_.dimensions().at(range[1][0].text);
    return for_each(range[0].text, 1, 1, std::ssize(dimension.labels), &dimension, body);
  }
  const auto bound = [&](const Tree& tree) {
    const double limit = known_number(tree, "a loop's bound");
    if (is_whole(limit) && std::abs(limit) < 1e15) return static_cast<std::int64_t>(limit);
    scope_.fail(tree.text,
                "a loop's bound must be a whole number, but this is " + show(limit) + ".");
  };
  const std::int64_t first = bound(range[1]);
  const std::int64_t last = bound(range[2]);
  const std::int64_t stride = range.size() > 3 ? bound(range[3]) : 1;
  if (stride == 0) scope_.fail(range[3].text, "a loop cannot go by 0.");
  note_range(range.text, range[1], range[2],
             static_cast<double>(stride > 0 ? first - last : last - first), false);
  if (stride > 0 ? last < first : first < last) return;
  const std::int64_t count = (last - first) / stride + 1;
  scope_.spend(range.text, static_cast<std::size_t>(count));
  // So that 2:age and age:1 by -1 run over labels too.
  const Dimension* const dimension = scope_.dimensions().find(bare_word(range[stride > 0 ? 2 : 1]));
  for_each(range[0].text, first, stride, count, dimension, body);
}

void Expressions::for_each(Span name, std::int64_t first, std::int64_t stride, std::int64_t count,
                           const Dimension* dimension, const std::function<void()>& body) {
  if (dimension != nullptr) scope_.spend(name, static_cast<std::size_t>(count));
  Variable& index = scope_.declare(name, Role::index, {});
  index.label_of = dimension;
  const std::size_t slot = scope_.slot_of(index, {}, name);
  for (std::int64_t k = 0; k < count; ++k) {
    scope_.set(slot, scope_.graph().constant(static_cast<double>(first + k * stride)));
    body();
  }
  scope_.forget(name);
}

void Expressions::note_condition(Span key, Span where, const Array& value) {
  for (const Term entry : value.entries) {
    if (!entry.reads(input::row | input::running | input::tile_operation)) continue;
    Sites::Condition& site = scope_.sites().conditions[key.data()];
    site.where = where;
    site.values.push_back(entry);
    site.is_in_step = site.is_in_step || block_ == BlockKind::transition;
  }
}

/// `shortfall` is how far the end lies before the start. Ranges such as 2:K, 1:(i - 1) and (K +
/// 1):9 are meant to be empty at times, but 3:2 and K:1 are meant to count down.
void Expressions::note_range(Span where, const Tree& first, const Tree& last, double shortfall,
                             bool is_slice) {
  const auto is_literal = [](const Tree& bound) { return bound.find(Kind::name) == nullptr; };
  if (!is_literal(last)) return;
  Sites::Range& site = scope_.sites().ranges[where.data()];
  const bool is_just_spent = shortfall == 1 && !is_literal(first) && first.kind != Kind::reference;
  site = {where, is_slice, site.is_ever_filled || shortfall <= 0 || is_just_spent};
}

Term Expressions::literal(Span text) {
  if (const std::optional<double> parsed = parse_number(text))
    return scope_.graph().constant(*parsed);
  scope_.fail(text, "this number is beyond the range of a double. For infinity, write inf.");
}

Term Expressions::date(Span text) {
  const std::optional<double> day = parse_date(text, DateOrder::day_first);
  if (day || !scope_.data().dates) return scope_.graph().constant(day.value_or(0));
  scope_.fail(text, "there is no such date. For a subtraction, put spaces around the signs.");
}

/// Arrays that are alike are the rows of a larger one. Numbers and slices are joined end to end.
Array Expressions::list(const Tree& tree) {
  if (tree.size() == 0) scope_.fail(tree.text, "an array needs at least one entry.");
  std::vector<Array> items;
  bool joins = false;
  bool has_rows = false;
  Array result;
  for (const Tree& each : tree.children) {
    const Array& item = items.emplace_back(part(each));
    const bool has_slice = each.kind == Kind::reference && slices_in(each) > 0;
    joins = joins || has_slice || item.shape != items[0].shape;
    has_rows = has_rows || each.kind == Kind::list || item.shape.size() > 1;
    result.entries.insert(result.entries.end(), item.entries.begin(), item.entries.end());
    if (result.entries.size() > limits::array_entries)
      scope_.fail(tree.text, "an array may have at most " + std::to_string(limits::array_entries) +
                                 " entries.");
  }
  if (joins && !has_rows) return {{result.entries.size()}, result.entries};
  for (std::size_t k = 1; k < items.size(); ++k) {
    if (items[k].shape == items[0].shape) continue;
    scope_.fail(tree[k].text, "this is " + describe(items[k].shape) + ", but the first item is " +
                                  describe(items[0].shape) + ". All rows must be alike.");
  }
  result.shape = items[0].shape;
  result.shape.insert(result.shape.begin(), tree.size());
  return result;
}

Array Expressions::prefixed(const Tree& tree) {
  const Span symbol = tree[0].text;
  return combine(symbol, {value(tree[1])}, [&](const Terms& x) {
    return symbol == "-" ? -x[0] : (symbol == "!" ? negation(x[0]) : x[0]);
  });
}

Array Expressions::chain(const Tree& tree) {
  if (tree.size() > 3 && tree[1].text.find_first_of("<>=") != Span::npos) {
    scope_.fail(tree[3].text, "comparisons cannot be chained. Write a < b && b < c.");
  }
  Array result = value(tree[0]);
  for (std::size_t k = 1; k < tree.size(); k += 2) {
    const Span symbol = tree[k].text;
    // What is settled at load is not read, so `a > 1 && x[a - 1] > 0` needs no x[0].
    if (is_known(result) && symbol == (result.entry(0).is(0.0) ? "&&" : "||")) {
      return truth(result.entry(0));
    }
    const Array right = tree[k + 1].kind == Kind::label
                            ? scope_.dimensions().place_of(tree[k + 1].text, result.label_of)
                            : value(tree[k + 1]);
    update(result, symbol, right);
    if (symbol.find_first_of("<>=") != Span::npos) note_condition(symbol, tree.text, result);
  }
  return result;
}

void Expressions::update(Array& left, Span symbol, const Array& right) {
  if (symbol == "@") {
    left = matrix_product(scope_, symbol, left, right);
  } else if (left.is_number() && right.is_number()) {
    scope_.spend(symbol, 1);
    left.entries[0] = operate(symbol, left.entries[0], right.entries[0]);
    left.label_of = nullptr;
  } else {
    left =
        combine(symbol, {left, right}, [&](const Terms& x) { return operate(symbol, x[0], x[1]); });
  }
}

Array Expressions::choice(const Tree& tree) {
  const Array condition = value(tree[0]);
  if (is_known(condition)) return value(tree[condition.entry(0).is(0.0) ? 2 : 1]);
  if (!gives_truth(condition.entry(0)->op)) note_condition(tree[0].text, tree[0].text, condition);
  return combine(tree.text, {condition, value(tree[1]), value(tree[2])},
                 [](const Terms& x) { return select(x[0], x[1], x[2]); });
}

Array Expressions::combine(Span where, const std::vector<Array>& operands,
                           const std::function<Term(const Terms&)>& formula) {
  Array result;
  std::size_t count = 1;
  for (const Array& operand : operands) {
    if (operand.is_number()) continue;
    if (!result.is_number() && operand.shape != result.shape) {
      scope_.fail(where, "this works entry by entry, but has " + describe(result.shape) + " and " +
                             describe(operand.shape) + ". Write a matrix product as A @ x.");
    }
    merge_into(result.shape, operand.shape);
    count = operand.entries.size();
  }
  Terms terms(operands.size());
  for (std::size_t place = 0; place < count; ++place) {
    scope_.spend(where, 1);
    for (std::size_t k = 0; k < operands.size(); ++k) terms[k] = operands[k].entry(place);
    result.entries.push_back(formula(terms));
  }
  return result;
}

}  // namespace plait::equations
