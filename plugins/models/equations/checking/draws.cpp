// Statements with `~`.
#include <algorithm>

#include "checking/arguments.hpp"
#include "checking/statements.hpp"
#include "graph/arithmetic.hpp"
#include "syntax/limits.hpp"

namespace plait::equations {

void Statements::draw(const Assignment& assignment, bool is_let) {
  const auto refuse = [&](const char* message) { scope_.fail(assignment.symbol, message); };
  if (block_ == BlockKind::constants) {
    refuse("a constant is set with \"=\". What has a prior belongs in \"parameters\".");
  }
  if (block_ == BlockKind::derived || scope_.is_in_function())
    refuse("nothing can be drawn in a function or in \"derived\". Draw it in \"transition\".");
  if (system_)
    refuse("nothing can be drawn inside \"flows\" or \"ode\". Draw it just before them.");
  if (block_ == BlockKind::observation) {
    if (!is_let) return observe(assignment);
    refuse(
        "a draw that is not observed would make the density random. Make it a state, and draw "
        "it in \"initial\" and \"transition\".");
  }
  const GivenLaw law = read_law(*assignment.value);
  const Target target = target_of(assignment, is_let, law.shape);
  store(target, {target.shape, draw_entries(law, target.slots.size(), assignment.text)});
}

LawReader Statements::law_reader() {
  using Use = LawReader::Use;
  const Use use = block_ == BlockKind::observation
                      ? Use::observation
                      : (block_ == BlockKind::initial ? Use::first_state : Use::draw);
  return {scope_, expressions_, use, guard_.is(1)};
}

Terms Statements::draw_entries(const GivenLaw& law, std::size_t count, Span where) {
  const std::vector<Statement::Reading> read = expressions_.take_readings();
  Terms draws;
  while (draws.size() < count) {
    const auto& [form, arguments] = law.entry(draws.size());
    std::vector<Statement::Reading> readings = read;
    readings.insert(readings.end(), arguments.begin(), arguments.end());
    for (const Term draw : draws_from(form, guard_)) {
      // Analysis writes out dozens of operations for each law within a compound one.
      scope_.spend(where, limits::size_of_draw +
                              (1 + arguments.size()) * (draw->law == Law::compound ? 20 : 1));
      draws.push_back(draw);
      record(where, {draw}, readings);
      statements_.back().has_floor = form.law == Law::floored;
    }
  }
  return draws;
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
  const bool reads_itself = law_reader().law_of(*assignment.value).law == Law::custom;
  std::optional<GivenLaw> law;
  if (!reads_itself) law.emplace(read_law(*assignment.value));
  const Shape shape = law ? law->shape : Shape();
  if (variable == nullptr) {
    const Tree& reference = assignment.reference;
    const std::size_t further = shape.size() - std::min(shape.size(), slices_in(reference));
    variable =
        &scope_.declare(name, Role::observation, Shape(reference.size() - 1 + further), true);
  }
  const Target target = reads_itself ? Target{{}, {slot_of_entry(*variable, assignment.reference)}}
                                     : entries_of(*variable, assignment.reference, shape);
  for (const std::size_t slot : target.slots) {
    if (scope_.slot(slot).value.exists()) {
      scope_.fail(assignment.text, quote(name) +
                                       " already has a law. Each observation has one, and "
                                       "each column of the data needs a name of its own.");
    }
    observations_[slot].self = scope_.graph().leaf(Op::observed, slot);
    if (reads_itself) scope_.set(slot, observations_[slot].self);
  }
  if (reads_itself) law.emplace(read_law(*assignment.value));
  const Terms draws = draw_entries(*law, target.slots.size(), assignment.text);
  for (std::size_t k = 0; k < draws.size(); ++k)
    observations_[target.slots[k]].draws.push_back(draws[k]);
  store(target, {target.shape, draws});
}

}  // namespace plait::equations
