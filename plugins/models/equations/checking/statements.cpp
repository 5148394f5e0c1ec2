// The order of statements: braces, branches and loops.
#include "checking/statements.hpp"

#include "graph/arithmetic.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

/// As `select`, but a shift or a scaling stays one, which can be undone to find a density.
Term change_if(Term condition, Term changed, Term before) {
  const bool scales = changed.is(Op::multiply) || changed.is(Op::divide);
  if (scales || changed.is(Op::add) || changed.is(Op::subtract)) {
    const bool commutes = changed.is(Op::add) || changed.is(Op::multiply);
    for (std::size_t side = 0; side <= (commutes ? 1U : 0U); ++side) {
      if (changed[side] == before)
        return apply(changed->op,
                     {before, select(condition, changed[1 - side], scales ? 1.0 : 0.0)});
    }
  }
  return select(condition, changed, before);
}

}  // namespace

Term end_of_step(Graph& graph) { return graph.leaf(Op::time) + graph.leaf(Op::step, 1); }

std::vector<Statement> Statements::run(const Tree& tree) {
  body(tree);
  scope_.forget_locals(0,
                       "is a local name of another block. To share it, make it a state by setting "
                       "it in \"initial\" without let; or compute it again here.");
  return std::move(statements_);
}

std::vector<Statement> Statements::run_events(const Tree& tree, bool at_start) {
  if (tree.find(Kind::event) == nullptr) return {};
  pass_ = at_start ? Pass::start_events : Pass::step_events;
  return run(tree);
}

Array Statements::result_of_function(const Tree& tree, Term time) {
  expressions_.set_time(time);
  if (tree.kind != Kind::body) return expressions_.value(tree);
  open_braces_.push_back(++braces_opened_);
  for (std::size_t k = 0; k + 1 < tree.size(); ++k) statement(tree[k]);
  return expressions_.value(tree.children.back()[0]);
}

void Statements::body(const Tree& tree) {
  open_braces_.push_back(++braces_opened_);
  for (const Tree& each : tree.children) statement(each);
  open_braces_.pop_back();
}

void Statements::statement(const Tree& tree) {
  scope_.spend(tree.text, 4);
  expressions_.take_readings();
  const bool seeks_events = pass_ == Pass::start_events || pass_ == Pass::step_events;
  if (seeks_events && tree.find(Kind::event) == nullptr) {
    if (tree.kind != Kind::let) return;
    return scope_.explain_absence(Assignment(tree[0]).name,
                                  "is a local name of the step, which has ended when an event "
                                  "runs. Compute it inside \"at\".");
  }
  switch (tree.kind) {
    case Kind::event:
      return event(tree);
    case Kind::past:
      return set_past(tree);
    case Kind::restart:
      scope_.fail(tree[1].text, quote(tree[1].text) + " belongs in \"counters\".");
    case Kind::let:
      return assign(Assignment(tree[0]), true);
    case Kind::branch:
      return branch(tree);
    case Kind::loop:
      return expressions_.for_each(tree[0], [&] { body(tree[1]); });
    case Kind::system:
      if (seeks_events) return;
      return system(tree);
    case Kind::flow:
      return flow(tree);
    case Kind::body:
      return body(tree);
    default:
      return assign(Assignment(tree), false);
  }
}

void Statements::branch(const Tree& tree) {
  const Term condition = expressions_.number(tree[0]);
  if (!gives_truth(condition->op))
    expressions_.note_condition(tree[0].text, tree[0].text, condition);
  branch_on(truth(condition), tree.text, tree[1], tree.size() > 2 ? &tree[2] : nullptr);
}

void Statements::event(const Tree& tree) {
  if (block_ != BlockKind::transition || system_ || pass_ == Pass::in_event ||
      scope_.is_in_function())
    scope_.fail(tree.text,
                "an event belongs in \"transition\", outside any flows, ode or other event.");
  if (pass_ == Pass::usual) return;
  Graph& graph = scope_.graph();
  Terms times = expressions_.known_value(tree[0], "an event's time").entries;
  std::ranges::sort(times, {}, [](Term time) { return time->number; });
  const Pass outer = std::exchange(pass_, Pass::in_event);
  for (const Term time : times) {
    if (std::isinf(time->number)) continue;
    event_times_.emplace(time->number, tree[0].text);
    const double slack = slack_at(time->number);
    const Term near = graph.constant(time->number - slack);
    const Term is_reached =
        outer == Pass::start_events
            ? graph.constant(std::abs(time->number - scope_.data().start) <= slack ? 1 : 0)
            : both(less(graph.leaf(Op::time), near),
                   apply(Op::less_equal, {near, end_of_step(graph)}));
    expressions_.set_time(time);
    branch_on(is_reached, tree.text, tree[1], nullptr);
  }
  expressions_.set_time({});
  pass_ = outer;
}

/// Both sides are computed, and each name that either sets then picks its value by the condition.
void Statements::branch_on(Term condition, Span where, const Tree& body_if_so,
                           const Tree* otherwise) {
  if (condition.is(Op::constant)) {
    const Tree* const taken = condition.is(1) ? &body_if_so : otherwise;
    if (taken != nullptr) statement(*taken);
    return;
  }
  Statement merge = {where, guard_, {}, expressions_.take_readings()};
  std::map<std::size_t, Term> yes = side(&body_if_so, condition);
  std::map<std::size_t, Term> no = side(otherwise, negation(condition));
  for (const auto& entry : yes) no.try_emplace(entry.first, scope_.slot(entry.first).value);
  for (const auto& [slot, if_not] : no) {
    scope_.spend(where, 1);
    const Scope::Slot& before = scope_.slot(slot);
    const Term if_so = yes.try_emplace(slot, before.value).first->second;
    if (if_so.exists() && if_not.exists()) {
      merge.values.push_back(pass_ == Pass::in_event ? change_if(condition, if_so, if_not)
                                                     : select(condition, if_so, if_not));
      scope_.set(slot, merge.values.back());
    } else if (before.role < Role::local) {
      scope_.fail(where, quote(before.name) + " is " + describe(before.role) +
                             ", but only one branch sets it. Set it in the other too.");
    }
  }
  if (!system_) statements_.push_back(std::move(merge));
}

/// What one side of a branch sets. The scope is left as it was.
std::map<std::size_t, Term> Statements::side(const Tree* tree, Term condition) {
  if (tree == nullptr) return {};
  const Term outer = std::exchange(guard_, both(guard_, condition));
  const std::size_t mark = scope_.mark();
  statement(*tree);
  guard_ = outer;
  return scope_.undo(mark);
}

void Statements::record(Span where, Terms values, const std::vector<Statement::Reading>& more) {
  if (system_ || block_ == BlockKind::constants) return;
  scope_.spend(where, limits::size_of_statement);
  Statement statement = {where, guard_, std::move(values), expressions_.take_readings()};
  statement.readings.insert(statement.readings.end(), more.begin(), more.end());
  statements_.push_back(std::move(statement));
}

}  // namespace plait::equations
