// Statements with `~`.
#include <algorithm>

#include "checking/arguments.hpp"
#include "checking/statements.hpp"
#include "graph/arithmetic.hpp"

namespace plait::equations {

void Statements::draw(const Assignment& assignment, bool is_let) {
  const auto refuse = [&](const char* message) { scope_.fail(assignment.symbol, message); };
  if (block_ == BlockKind::constants) {
    refuse("a constant is set with \"=\". What has a prior belongs in \"parameters\".");
  }
  if (system_)
    refuse("nothing can be drawn inside \"flows\" or \"ode\". Draw it just before them.");
  if (block_ == BlockKind::observation) {
    if (!is_let) return observe(assignment);
    refuse(
        "a draw that is not observed would make the density random. Make it a state, and draw "
        "it in \"initial\" and \"transition\".");
  }
  std::vector<Statement::Reading> arguments;
  const Term value = draw_from(*assignment.value, arguments);
  if (value->law == Law::custom) {
    scope_.fail(assignment.value->text,
                "custom gives only a density, so it can be observed but not drawn from.");
  }
  const std::size_t rank = assignment.reference.size() - 1;
  Variable& variable =
      is_let ? local(assignment.name, rank, rank == 0) : settable(assignment, rank);
  scope_.set(slot_of_entry(variable, assignment.reference), value);
  record(assignment.text, {value}, arguments);
}

const LawInfo& Statements::law_of(const Tree& call) const {
  if (call.kind != Kind::call) {
    scope_.fail(call.text,
                "expected one law after \"~\", such as normal(mean, sd). Put any "
                "arithmetic in its arguments; to set a value exactly, write \"=\".");
  }
  Words known;
  for (const LawInfo& law : all_laws()) {
    if (law.name == call[0].text) return law;
    known.push_back(law.name);
  }
  fail_unknown_call(scope_, call[0].text, "law", known);
}

Term Statements::draw_from(const Tree& call, std::vector<Statement::Reading>& arguments) {
  const LawInfo& law = law_of(call);
  Words names;
  for (const LawInfo::Argument& argument : law.arguments) names.push_back(argument.name);
  const std::vector<const Tree*> given = match_arguments(scope_, {call[0].text, names}, call[1]);
  Terms operands = {guard_};
  for (std::size_t k = 0; k < given.size(); ++k) {
    const bool takes_array = law.law == Law::categorical;
    const Array value =
        takes_array ? expressions_.value(*given[k]) : expressions_.number(*given[k]);
    if (takes_array && value.shape.size() != 1) {
      scope_.fail(given[k]->text,
                  "expected an array of probabilities, such as [0.2, 0.8] or a "
                  "matrix's row P[s], but this is " +
                      describe(value.shape) + ".");
    }
    const Domain domain = law.arguments[k].domain;
    const std::string name = takes_array ? "a probability" : "the law's " + std::string(names[k]);
    for (const Term entry : value.entries) {
      if (guard_.is(1) && entry.is(Op::constant) && !contains(domain, entry->number)) {
        scope_.fail(given[k]->text,
                    name + " " + requirement(domain) + ", but is " + show(entry->number) + ".");
      }
      arguments.push_back({name, entry, domain});
      operands.push_back(entry);
    }
  }
  if (law.law == Law::gamma_noise) operands.push_back(expressions_.step(call.text));
  return scope_.graph().random(Op::draw, std::move(operands), law.law);
}

void Statements::observe(const Assignment& assignment) {
  const Span name = assignment.name;
  Variable* variable = scope_.find(name);
  if (variable != nullptr && variable->role != Role::observation) {
    scope_.fail(
        name,
        quote(name) + " is " + describe(variable->role) +
            ", but the name left of \"~\" here is a column of the data. Rename one of the two.");
  }
  const bool reads_itself = law_of(*assignment.value).law == Law::custom;
  std::vector<Statement::Reading> arguments;
  Term value = reads_itself ? Term() : draw_from(*assignment.value, arguments);
  if (variable == nullptr) {
    variable =
        &scope_.declare(name, Role::observation, Shape(assignment.reference.size() - 1), true);
  }
  const std::size_t slot = slot_of_entry(*variable, assignment.reference);
  if (scope_.slot(slot).value.exists()) {
    scope_.fail(assignment.text, quote(name) +
                                     " already has a law. Each observation has one, and "
                                     "each column of the data needs a name of its own.");
  }
  Observation& observation = observations_[slot];
  observation.self = scope_.graph().leaf(Op::observed, slot);
  if (reads_itself) {
    scope_.set(slot, observation.self);
    value = draw_from(*assignment.value, arguments);
  }
  observation.draws.push_back(value);
  scope_.set(slot, value);
  record(assignment.text, {value}, arguments);
}

}  // namespace plait::equations
