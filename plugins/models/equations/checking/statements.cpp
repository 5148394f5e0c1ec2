// The order of statements: braces, branches and loops.
#include "checking/statements.hpp"

#include "graph/arithmetic.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

std::vector<Statement> Statements::run(const Tree& tree) {
  body(tree);
  scope_.forget_locals(0,
                       "is a local name of another block. To share it, make it a state by setting "
                       "it in \"initial\" without let; or compute it again here.");
  return std::move(statements_);
}

void Statements::body(const Tree& tree) {
  open_braces_.push_back(++braces_opened_);
  for (const Tree& each : tree.children) statement(each);
  open_braces_.pop_back();
}

void Statements::statement(const Tree& tree) {
  scope_.spend(tree.text, 4);
  expressions_.take_readings();
  switch (tree.kind) {
    case Kind::let:
      return assign(Assignment(tree[0]), true);
    case Kind::branch:
      return branch(tree);
    case Kind::loop:
      return expressions_.for_each(tree[0], [&] { body(tree[1]); });
    case Kind::system:
      return system(tree);
    case Kind::flow:
      return flow(tree);
    case Kind::body:
      return body(tree);
    default:
      return assign(Assignment(tree), false);
  }
}

/// Both sides are computed, and each name that either sets then picks its value by the condition.
void Statements::branch(const Tree& tree) {
  const Term condition = truth(expressions_.number(tree[0]));
  const Tree* const otherwise = tree.size() > 2 ? &tree[2] : nullptr;
  if (condition.is(Op::constant)) {
    const Tree* const taken = condition.is(1) ? &tree[1] : otherwise;
    if (taken != nullptr) statement(*taken);
    return;
  }
  Statement merge = {tree.text, guard_, {}, expressions_.take_readings()};
  std::map<std::size_t, Term> yes = side(&tree[1], condition);
  std::map<std::size_t, Term> no = side(otherwise, negation(condition));
  for (const auto& entry : yes) no.try_emplace(entry.first, scope_.slot(entry.first).value);
  for (const auto& [slot, if_not] : no) {
    scope_.spend(tree.text, 1);
    const Scope::Slot& before = scope_.slot(slot);
    const Term if_so = yes.try_emplace(slot, before.value).first->second;
    if (if_so.exists() && if_not.exists()) {
      merge.values.push_back(select(condition, if_so, if_not));
      scope_.set(slot, merge.values.back());
    } else if (before.role == Role::state || before.role == Role::observation) {
      scope_.fail(tree.text, quote(before.name) + " is " + describe(before.role) +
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
  if (system_) return;
  Statement statement = {where, guard_, std::move(values), expressions_.take_readings()};
  statement.readings.insert(statement.readings.end(), more.begin(), more.end());
  statements_.push_back(std::move(statement));
}

}  // namespace plait::equations
