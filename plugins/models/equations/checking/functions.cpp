// The functions of the language.
#include <algorithm>

#include "checking/arguments.hpp"
#include "checking/expressions.hpp"
#include "graph/arithmetic.hpp"

namespace plait::equations {
namespace {

struct Formula {
  Words arguments;
  std::function<Term(const Terms&)> of;
};

Formula elementary(Op op) {
  return {{"x"}, [op](const Terms& x) { return apply(op, x); }};
}

const std::map<Span, Formula>& formulas() {
  static const std::map<Span, Formula> all = {
      {"exp", elementary(Op::exp)},
      {"expm1", elementary(Op::expm1)},
      {"log", elementary(Op::log)},
      {"log1p", elementary(Op::log1p)},
      {"sqrt", elementary(Op::sqrt)},
      {"abs", elementary(Op::abs)},
      {"floor", elementary(Op::floor)},
      {"ceil", elementary(Op::ceil)},
      {"round", elementary(Op::round)},
      {"sin", elementary(Op::sin)},
      {"cos", elementary(Op::cos)},
      {"tanh", elementary(Op::tanh)},
      {"lgamma", elementary(Op::lgamma)},
      {"normal_cdf", elementary(Op::normal_cdf)},
      {"logit", {{"p"}, [](const Terms& x) { return log(x[0] / (1.0 - x[0])); }}},
      {"inv_logit", {{"x"}, [](const Terms& x) { return 1.0 / (exp(-x[0]) + 1.0); }}},
      {"mod", {{"x", "divisor"}, [](const Terms& x) {
                 return x[0] - x[1] * apply(Op::floor, {x[0] / x[1]});
               }}}};
  return all;
}

}  // namespace

Array Expressions::call(const Tree& tree) {
  const Span name = tree[0].text;
  if (name == "sum") return sum(tree);
  if (name == "min" || name == "max") return extreme(name == "min" ? Op::min : Op::max, tree);
  const auto found = formulas().find(name);
  if (found == formulas().end()) refuse_call(name);
  std::vector<Array> operands;
  for (const Tree* argument : match_arguments(scope_, {name, found->second.arguments}, tree[1])) {
    operands.push_back(value(*argument));
  }
  return combine(name, operands, found->second.of);
}

Array Expressions::sum(const Tree& tree) {
  const Tree& arguments = tree[1];
  Term total = scope_.graph().constant(0);
  if (arguments.size() == 2 && arguments[0].kind == Kind::range) {
    for_each(arguments[0], [&] { total = total + number(arguments[1]); });
  } else if (arguments.size() == 1) {
    for (const Term entry : value(arguments[0]).entries) total = total + entry;
  } else {
    scope_.fail(tree.text, "write sum(b in 1:K, x[b]), or sum(x) for a whole array.");
  }
  return total;
}

/// Of several arguments entry by entry, or of the entries of one array.
Array Expressions::extreme(Op op, const Tree& tree) {
  const auto of_all = [op](const Terms& terms) {
    Term best = terms[0];
    for (std::size_t k = 1; k < terms.size(); ++k) best = apply(op, {best, terms[k]});
    return best;
  };
  std::vector<Array> operands;
  for (const Tree& argument : tree[1].children) operands.push_back(value(argument));
  if (operands.size() == 1 && !operands[0].is_number()) return of_all(operands[0].entries);
  if (operands.size() < 2) scope_.fail(tree.text, "this takes two or more values, or one array.");
  scope_.spend(tree.text, operands.size() * std::ranges::max(operands, {}, [](const Array& array) {
                                              return array.entries.size();
                                            }).entries.size());
  return combine(tree.text, operands, of_all);
}

void Expressions::refuse_call(Span name) {
  if (const Variable* const variable = scope_.find(name)) {
    scope_.fail(name, quote(name) + " is " + describe(variable->role) +
                          ", not a function. Write \"*\" to multiply, and [ ] for an index.");
  }
  const bool is_law = std::ranges::find(all_laws(), name, &LawInfo::name) != all_laws().end();
  if (is_law || name == "rnorm" || name == "rpois" || name == "rbinom" || name == "runif") {
    scope_.fail(name,
                "a law stands alone after \"~\", as in x ~ normal(0, 1). To use a draw in a "
                "formula, name it first: let z ~ normal(0, 1).");
  }
  if (name == "pow") scope_.fail(name, "write a power as a^b.");
  if (name == "ifelse") scope_.fail(name, "write a choice as condition ? yes : no.");
  if (name == "c") scope_.fail(name, "write an array as [1, 2, 3].");
  Words known = {"sum", "min", "max"};
  for (const auto& entry : formulas()) known.push_back(entry.first);
  fail_unknown_call(scope_, name, "function", known);
}

}  // namespace plait::equations
