#include "checking/declarations.hpp"

#include <deque>
#include <optional>

#include "checking/assignment.hpp"
#include "checking/priors.hpp"
#include "graph/traversal.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

Interval range_of(const Scope& scope, Expressions& expressions, const Assignment& declaration) {
  if (declaration.interval == nullptr) return {};
  const Tree& ends = *declaration.interval;
  const Interval range = {expressions.known_number(ends[0], "a range"),
                          expressions.known_number(ends[1], "a range")};
  if (range.lower >= range.upper)
    scope.fail(ends.text, "a range's lower end comes first, and must be below its upper end.");
  return range;
}

void check_fixed(const Scope& scope, Span where, const Array& value, const Shape& shape,
                 const Interval& range) {
  if (!value.is_number() && value.shape != shape) {
    scope.fail(where, "this is " + describe(value.shape) + ", but the parameter is " +
                          describe(shape) + ".");
  }
  for (const Term entry : value.entries) {
    if (range.contains(entry->number)) continue;
    scope.fail(where, show(entry->number) + " is outside the open interval (" + show(range.lower) +
                          ", " + show(range.upper) + ").");
  }
}

/// A statement of `parameters`. All are declared before any prior is read, since that may name
/// them.
class ParameterDeclaration {
 public:
  ParameterDeclaration(Scope& scope, Hierarchy& hierarchy, const Tree& statement)
      : scope_(scope), hierarchy_(hierarchy), declaration_(statement) {
    Expressions expressions(scope, BlockKind::parameters);
    Shape& shape = rows_.shape = expressions.declared_shape(declaration_.reference);
    range_ = range_of(scope, expressions, declaration_);
    if (declaration_.symbol == "=") {
      const Tree& value = *declaration_.value;
      if (value.kind == Kind::call && is_prior(value[0].text))
        scope.fail(value.text, "a prior follows \"~\", not \"=\".");
      fixed_ = expressions.known_value(value, "a parameter's value");
      if (shape.empty()) shape = fixed_->shape;
      check_fixed(scope, value.text, *fixed_, shape, range_);
    }
    check_name_count(scope, declaration_.name, hierarchy.size() + entry_count(shape), "parameters");
    rows_.first = hierarchy.size();
    Variable& variable = scope.declare(declaration_.name, Role::parameter, shape);
    if (declaration_.draws() && calls_lkj(*declaration_.value)) {
      add_correlations(variable);
    } else {
      add_entries(variable);
    }
  }

  /// Reads the prior, and adds the rows to `declared`.
  void complete(std::vector<DeclaredParameter>& declared) {
    std::optional<TextPrior> prior;
    if (declaration_.draws()) prior.emplace(scope_, hierarchy_, *declaration_.value, rows_, range_);
    Interval widest = {infinity, -infinity};
    for (std::size_t k = 0; k < rows_.entries.size(); ++k) {
      const Interval own = prior ? prior->support(k).within(range_) : range_;
      widest = {std::min(widest.lower, own.lower), std::max(widest.upper, own.upper)};
      hierarchy_.set_range(rows_.first + k, fixed_ ? Interval{fixed(k), fixed(k)} : own);
    }
    const Interval range = declaration_.interval == nullptr ? widest : range_;
    const auto value = [&](std::size_t k) { return json_number(fixed(k)); };
    for (std::size_t row = 0; row < row_names_.size(); ++row) {
      const std::size_t first = row * rows_.row_size;
      declared.push_back({row_names_[row], range.lower, range.upper,
                          prior ? prior->json(first)
                                : (fixed_ ? json_one_or_list(first, rows_.row_size, value) : ""),
                          rows_.row_size, prior && prior->is_simplex()});
    }
  }

 private:
  double fixed(std::size_t entry) const { return fixed_->entry(entry)->number; }

  void set(Variable& variable, const Indices& indices, Term value) {
    scope_.set(scope_.slot_of(variable, indices, declaration_.name), value);
  }

  void add_entries(Variable& variable) {
    const std::size_t size = rows_.row_size = rows_.shape.empty() ? 1 : rows_.shape.back().count;
    const bool is_bare =
        size == 1 && (rows_.shape.empty() || rows_.shape.back().dimension == nullptr);
    for (std::size_t entry = 0; entry < entry_count(rows_.shape); ++entry) {
      const Indices indices = indices_of(entry, rows_.shape);
      if (entry % size == 0) {
        row_names_.push_back(
            entry_name(declaration_.name,
                       {indices.begin(), indices.end() - (indices.empty() ? 0 : 1)}, rows_.shape));
      }
      rows_.entries.push_back(entry);
      const std::string& row = row_names_.back();
      set(variable, indices,
          hierarchy_.add(is_bare ? row : entry_name(row, {entry % size}, {rows_.shape.back()})));
    }
  }

  /// The entries below the diagonal are one row of values, and the others follow from them.
  void add_correlations(Variable& variable) {
    const Span name = declaration_.name;
    if (rows_.shape.size() != 2 || rows_.shape[0] != rows_.shape[1]) {
      scope_.fail(declaration_.value->text,
                  "this is for a correlation matrix. Give its size, as in R[3, 3] ~ lkj(2).");
    }
    if (declaration_.interval != nullptr)
      scope_.fail(declaration_.interval->text, "a correlation matrix takes no range. Remove it.");
    for (std::size_t i = 0; i < rows_.shape[0]; ++i) {
      set(variable, {i, i}, scope_.graph().constant(1));
      for (std::size_t j = 0; j < i; ++j) {
        const Term leaf = hierarchy_.add(
            entry_name(entry_name(name, {i}, {rows_.shape[0]}), {j}, {rows_.shape[1]}));
        set(variable, {i, j}, leaf);
        set(variable, {j, i}, leaf);
        rows_.entries.push_back(i * rows_.shape[0] + j);
      }
    }
    rows_.row_size = rows_.entries.size();
    if (rows_.row_size > 0) row_names_.emplace_back(name);
  }

  Scope& scope_;
  Hierarchy& hierarchy_;
  Assignment declaration_;
  ValueRows rows_;
  std::vector<std::string> row_names_;
  Interval range_;
  std::optional<Array> fixed_;
};

}  // namespace

std::vector<DeclaredParameter> declare_parameters(Scope& scope, const Tree& body) {
  Hierarchy hierarchy(scope);
  std::deque<ParameterDeclaration> declarations;
  for (const Tree& statement : body.children) {
    if (statement.kind != Kind::assignment || Assignment(statement).symbol.size() > 1) {
      scope.fail(statement.text,
                 "\"parameters\" holds only declarations: a ~ prior(...), a = 2 or "
                 "a in (0, inf). For an array, write a[K] ~ prior(...).");
    }
    declarations.emplace_back(scope, hierarchy, statement);
  }
  std::vector<DeclaredParameter> declared;
  for (ParameterDeclaration& each : declarations) each.complete(declared);
  hierarchy.check();
  std::size_t value = 0;
  for (DeclaredParameter& each : declared) {
    for (std::size_t k = 0; k < each.size; ++k) each.is_named |= hierarchy.is_named(value++);
  }
  return declared;
}

std::vector<std::size_t> prior_only_parameters(const CheckedModel& model) {
  if (std::ranges::none_of(model.parameters, &DeclaredParameter::is_named)) return {};
  Terms roots = {model.is_possible};
  for (const Function* block : {&model.initial, &model.transition, &model.observation})
    roots.insert(roots.end(), block->outputs.begin(), block->outputs.end());
  std::vector<bool> read(model.parameter_values());
  for (const Term term : reachable(roots)) {
    if (term.is(Op::parameter)) read[term->index] = true;
  }
  std::vector<std::size_t> places;
  for (std::size_t place = 0, value = 0; place < model.parameters.size(); ++place) {
    bool unread = model.parameters[place].is_named;
    for (std::size_t k = 0; k < model.parameters[place].size; ++k) unread &= !read[value++];
    if (unread) places.push_back(place);
  }
  return places;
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
    scope.declare(statement[0][0].text, role, expressions.declared_shape(statement[0]));
  }
}

void record_labels(Scope& scope, CheckedModel& model) {
  model.parameter_labels.resize(model.parameter_values());
  const auto record = [&](Role role, std::vector<Labels>& labels) {
    std::vector<DeclaredArray> arrays;
    for (const Variable* const variable : scope.all(role)) {
      DeclaredArray& array = arrays.emplace_back(DeclaredArray{std::string(variable->name)});
      for (const Size& size : variable->shape) {
        const Labels first = scope.dimensions().labels_of({size}, {0});
        array.sizes.emplace_back(size,
                                 first.empty() ? std::nullopt : std::optional(first[0].dimension));
      }
      for (const auto& [indices, slot] : std::map(variable->slots.begin(), variable->slots.end())) {
        Labels own = scope.dimensions().labels_of(variable->shape, indices);
        const Term value = scope.slot(slot).value;
        if (role != Role::parameter) {
          labels.push_back(std::move(own));
        } else if (value.is(Op::parameter)) {
          labels[value->index] = std::move(own);
        }
      }
    }
    return arrays;
  };
  model.parameter_arrays = record(Role::parameter, model.parameter_labels);
  model.covariate_arrays = record(Role::covariate, model.covariate_labels);
  model.observation_arrays = record(Role::observation, model.observation_labels);
  record(Role::state, model.state_labels);
  record(Role::counter, model.state_labels);
}

void check_name_count(const Scope& scope, Span where, std::size_t count, const std::string& what) {
  if (count <= limits::names) return;
  scope.fail(where, "a model may have at most " + std::to_string(limits::names) + " " + what +
                        ", counting each entry of an array.");
}

}  // namespace plait::equations
