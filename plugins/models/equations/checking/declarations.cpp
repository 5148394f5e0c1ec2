#include "checking/declarations.hpp"

#include <optional>

#include "checking/assignment.hpp"
#include "checking/priors.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

Shape declared_shape(Expressions& expressions, const Tree& reference) {
  Shape shape = expressions.known_indices(reference);
  for (std::size_t& size : shape) ++size;
  return shape;
}

class ParameterBlock {
 public:
  explicit ParameterBlock(Scope& scope)
      : scope_(scope), expressions_(scope, BlockKind::parameters) {}

  void declare(const Assignment& declaration) {
    Shape shape = declared_shape(expressions_, declaration.reference);
    Interval range = range_of(declaration);
    std::optional<Array> fixed;
    if (declaration.symbol == "=") {
      if (declaration.value->kind == Kind::call) refuse_prior_as_value(*declaration.value);
      fixed = expressions_.known_value(*declaration.value, "a parameter's value");
      if (shape.empty()) shape = fixed->shape;
      check_fixed(declaration.value->text, *fixed, shape, range);
    }
    const std::size_t count = entry_count(shape);
    check_name_count(scope_, declaration.name, values_ + count, "parameters");
    std::optional<TextPrior> prior;
    if (declaration.draws()) prior.emplace(scope_, expressions_, *declaration.value, shape, range);
    if (prior && declaration.interval == nullptr) range = widest_support(*prior, count);

    Variable& variable = scope_.declare(declaration.name, Role::parameter, shape);
    const std::size_t row_size = shape.empty() ? 1 : shape.back();
    for (std::size_t entry = 0; entry < count; ++entry) {
      Indices indices = indices_of(entry, shape);
      scope_.set(scope_.slot_of(variable, indices, declaration.name),
                 scope_.graph().leaf(Op::parameter, values_++));
      if (entry % row_size != 0) continue;
      if (!indices.empty()) indices.pop_back();
      const auto value = [&](std::size_t k) { return json_number(fixed->entry(k)->number); };
      declared.push_back({entry_name(declaration.name, indices), range.lower, range.upper,
                          prior ? prior->json(entry, row_size)
                                : (fixed ? json_one_or_list(entry, row_size, value) : ""),
                          row_size, prior && prior->is_simplex()});
    }
  }

  std::vector<DeclaredParameter> declared;

 private:
  Interval range_of(const Assignment& declaration) {
    if (declaration.interval == nullptr) return {};
    const Tree& ends = *declaration.interval;
    const Interval range = {expressions_.known_number(ends[0], "a range"),
                            expressions_.known_number(ends[1], "a range")};
    if (range.lower >= range.upper)
      scope_.fail(ends.text, "a range's lower end comes first, and must be below its upper end.");
    return range;
  }

  void refuse_prior_as_value(const Tree& call) const {
    if (!is_prior(call[0].text)) return;
    scope_.fail(call.text, "a prior follows \"~\", not \"=\".");
  }

  void check_fixed(Span where, const Array& value, const Shape& shape,
                   const Interval& range) const {
    if (!value.is_number() && value.shape != shape) {
      scope_.fail(where, "this is " + describe(value.shape) + ", but the parameter is " +
                             describe(shape) + ".");
    }
    for (const Term entry : value.entries) {
      if (range.contains(entry->number)) continue;
      scope_.fail(where, show(entry->number) + " is outside the open interval (" +
                             show(range.lower) + ", " + show(range.upper) + ").");
    }
  }

  static Interval widest_support(const TextPrior& prior, std::size_t count) {
    Interval widest = prior.support(0);
    for (std::size_t entry = 1; entry < count; ++entry) {
      const Interval support = prior.support(entry);
      widest = {std::min(widest.lower, support.lower), std::max(widest.upper, support.upper)};
    }
    return widest;
  }

  Scope& scope_;
  Expressions expressions_;
  std::size_t values_ = 0;
};

}  // namespace

std::vector<DeclaredParameter> declare_parameters(Scope& scope, const Tree& body) {
  ParameterBlock block(scope);
  for (const Tree& statement : body.children) {
    if (statement.kind != Kind::assignment || Assignment(statement).symbol.size() > 1) {
      scope.fail(statement.text,
                 "\"parameters\" holds only declarations: a ~ prior(...), a = 2 or "
                 "a in (0, inf). For an array, write a[K] ~ prior(...).");
    }
    block.declare(Assignment(statement));
  }
  return std::move(block.declared);
}

void declare_names(Scope& scope, const Tree& body, Role role) {
  Expressions expressions(scope,
                          role == Role::counter ? BlockKind::counters : BlockKind::covariates);
  for (const Tree& statement : body.children) {
    if (statement.kind != Kind::assignment || statement.size() > 1) {
      scope.fail(statement.text, std::string("this block only lists names, as in { a, b }. ") +
                                     (role == Role::counter ? "A counter starts from 0 by itself."
                                                            : "The job's data give their values."));
    }
    scope.declare(statement[0][0].text, role, declared_shape(expressions, statement[0]));
  }
}

void check_name_count(const Scope& scope, Span where, std::size_t count, const std::string& what) {
  if (count <= limits::names) return;
  scope.fail(where, "a model may have at most " + std::to_string(limits::names) + " " + what +
                        ", counting each entry of an array.");
}

}  // namespace plait::equations
