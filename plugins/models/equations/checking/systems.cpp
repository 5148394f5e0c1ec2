// `flows` and `ode`: statements that act together.
#include "checking/arguments.hpp"
#include "checking/statements.hpp"
#include "graph/arithmetic.hpp"
#include "syntax/limits.hpp"

namespace plait::equations {

void Statements::system(const Tree& tree) {
  constexpr double usual_tolerance = 1e-8;
  const Span name = tree[0].text;
  if (block_ != BlockKind::transition || system_ || scope_.is_in_function()) {
    scope_.fail(name, quote(name) + " belongs in \"transition\", outside any other flows or ode.");
  }
  expressions_.step(name);
  const bool is_ode = name == "ode";
  const Tree* const setting =
      match_arguments(scope_, {name, {is_ode ? "tolerance" : "exact"}, 0}, tree[1])[0];
  double tolerance = usual_tolerance;
  if (setting != nullptr && is_ode) {
    tolerance = expressions_.known_number(*setting, "the tolerance");
    if (tolerance < 1e-13 || tolerance > 0.1) {
      scope_.fail(setting->text, "the tolerance must be from 1e-13 to 0.1.");
    }
  } else if (setting != nullptr && bare_word(*setting) != "exact") {
    scope_.fail(setting->text, "write \"flows { }\" or \"flows(exact) { }\".");
  }
  const bool is_solved = is_ode || setting != nullptr;
  std::vector<Change> changes;
  const Terms results = is_solved ? solve(tree, changes, tolerance) : take_steps(tree, changes);
  if (!is_ode) name_flows(changes, results);
}

std::vector<Statements::Change> Statements::collect(const Tree& tree) {
  const std::size_t mark = scope_.mark();
  system_ = {.is_ode = tree[0].text == "ode", .braces = braces_opened_ + 1};
  body(tree[2]);
  scope_.undo(mark);
  scope_.forget_locals(system_->braces,
                       "has a value only inside its flows or ode. Compute it again here.");
  return std::exchange(system_, std::nullopt)->changes;
}

std::size_t Statements::compartment(const Tree& reference) {
  const Span name = reference[0].text;
  Variable* const variable = scope_.find(name);
  if (variable == nullptr)
    scope_.fail_unknown(name, "Make it a state by setting it in \"initial\".");
  if (variable->role != Role::state && variable->role != Role::counter) {
    scope_.fail(name, quote(name) + " is " + describe(variable->role) +
                          ", but only a state or a counter can change here.");
  }
  return slot_of_entry(*variable, reference);
}

void Statements::flow(const Tree& tree) {
  if (!system_ || system_->is_ode) {
    scope_.fail(tree.text, "a flow belongs inside \"flows { }\", in \"transition\".");
  }
  scope_.spend(tree.text, limits::size_of_draw);
  Change change;
  if (tree[1].size() > 0) change.from = compartment(tree[1][0]);
  if (tree[2].size() > 0) change.to = compartment(tree[2][0]);
  if (change.from == change.to) {
    scope_.fail(
        tree.text,
        "a flow must join two compartments, leave one (A -> at r) or enter one (-> B at r).");
  }
  if (tree[0].size() > 0) {
    change.label = tree[0][0][0].text;
    change.label_indices = expressions_.known_indices(tree[0][0]);
  }
  const Term rate = expressions_.number(tree[3]);
  if (guard_.is(1) && rate.is(Op::constant) && !(rate->number >= 0)) {
    scope_.fail(tree[3].text, "a rate must be 0 or more, but this is " + show(rate->number) + ".");
  }
  change.rate = select(guard_, nonnegative(rate), 0.0);
  change.statement = {tree.text, guard_, {}, expressions_.take_readings()};
  change.statement.readings.push_back({"the rate", rate, Domain::nonnegative});
  if (change.from != Change::outside) {
    change.statement.readings.push_back({"the source " + std::string(tree[1][0][0].text),
                                         scope_.slot(change.from).value, Domain::nonnegative});
  }
  system_->changes.push_back(std::move(change));
}

void Statements::derivative(const Assignment& assignment) {
  if (!system_ || !system_->is_ode) {
    scope_.fail(assignment.text, "a derivative belongs inside \"ode { }\", in \"transition\".");
  }
  Change change = {.to = compartment(assignment.reference)};
  change.rate = expressions_.number(*assignment.value);
  change.statement = {assignment.text, guard_, {}, expressions_.take_readings()};
  system_->changes.push_back(std::move(change));
}

void Statements::note_rates(const std::vector<Change>& changes, Sites::Rate::Of of) {
  for (const Change& change : changes) {
    const Term source = change.from == Change::outside ? Term() : scope_.slot(change.from).value;
    scope_.sites().rates.push_back(
        {change.statement.where, of, change.rate, change.statement.guard, source, change.from});
  }
}

/// Returns the number that each of `flows`, which it fills, moved in all.
Terms Statements::take_steps(const Tree& tree, std::vector<Change>& flows) {
  const std::size_t parts = scope_.refinement().flow_parts;
  const Term step = scope_.graph().leaf(Op::step) / static_cast<double>(parts);
  flows = collect(tree);
  note_rates(flows, Sites::Rate::Of::stepped_flow);
  Terms moved = step_flows(flows, step);
  for (std::size_t part = 1; part < parts; ++part) {
    const Terms more = step_flows(collect(tree), step);
    for (std::size_t k = 0; k < moved.size(); ++k) moved[k] = moved[k] + more[k];
  }
  return moved;
}

/// One Euler-multinomial step. Returns the number that each flow moved.
Terms Statements::step_flows(const std::vector<Change>& flows, Term step) {
  Graph& graph = scope_.graph();
  std::map<std::size_t, std::vector<std::size_t>> exits;
  Terms moved(flows.size());
  for (std::size_t k = 0; k < flows.size(); ++k) {
    // A bad rate spoils all the exits that compete with it, so rates are looked at first.
    statements_.push_back(flows[k].statement);
    statements_.back().values = {flows[k].rate};
    if (flows[k].from == Change::outside) {
      moved[k] = graph.random(Op::draw, {guard_, flows[k].rate * step}, Law::poisson);
    } else {
      exits[flows[k].from].push_back(k);
    }
  }
  for (const auto& [slot, competing] : exits) {
    Terms operands = {guard_, scope_.slot(slot).value, step};
    for (const std::size_t k : competing) operands.push_back(flows[k].rate);
    const Term leavers = graph.random(Op::leavers, std::move(operands));
    for (std::size_t j = 0; j < competing.size(); ++j) moved[competing[j]] = result_of(leavers, j);
  }
  for (std::size_t k = 0; k < flows.size(); ++k) {
    const Change& flow = flows[k];
    if (flow.from != Change::outside)
      scope_.set(flow.from, scope_.slot(flow.from).value - moved[k]);
    if (flow.to != Change::outside) scope_.set(flow.to, scope_.slot(flow.to).value + moved[k]);
    statements_.push_back(flow.statement);
    statements_.back().values = {moved[k]};
  }
  return moved;
}

/// An ODE or a jump process. Returns the result that goes with each of `changes`, which it fills.
Terms Statements::solve(const Tree& tree, std::vector<Change>& changes, double tolerance) {
  Graph& graph = scope_.graph();
  const bool is_ode = tree[0].text == "ode";
  // Which states change is known only at the end, so all are read as running values at first.
  const std::size_t mark = scope_.mark();
  const std::vector<std::size_t> states = scope_.slots_of_states(tree.text);
  for (const std::size_t slot : states) scope_.set(slot, graph.leaf(Op::running, slot));
  if (is_ode) expressions_.set_time(graph.leaf(Op::running_time));
  changes = collect(tree);
  expressions_.set_time({});
  scope_.undo(mark);
  note_rates(changes, is_ode ? Sites::Rate::Of::ode : Sites::Rate::Of::exact_flow);

  Substitution at_start;
  for (const std::size_t slot : states)
    at_start.replace(graph.leaf(Op::running, slot), scope_.slot(slot).value);
  Substitution running = at_start;
  Terms operands = {select(guard_, graph.leaf(Op::step), 0.0)};
  std::map<std::size_t, std::size_t> variables;
  const auto variable_of = [&](std::size_t slot) {
    if (slot == Change::outside) return slot;
    if (variables.try_emplace(slot, variables.size()).second) {
      operands.push_back(scope_.slot(slot).value);
      running.replace(graph.leaf(Op::running, slot), graph.leaf(Op::running, variables[slot]));
    }
    return variables[slot];
  };
  System system = {.where = tree.text, .tolerance = tolerance};
  for (const Change& change : changes)
    system.moves.push_back({variable_of(change.from), variable_of(change.to)});
  system.variables = variables.size();
  for (const Term speed : is_ode ? slopes(changes, system) : event_rates(changes))
    operands.push_back(running(speed));

  const Term solution = graph.solve(is_ode ? Op::ode : Op::jumps, std::move(operands), system);
  for (const auto& [slot, k] : variables) scope_.set(slot, result_of(solution, k));
  Terms results;
  for (std::size_t k = 0; k < changes.size(); ++k) {
    results.push_back(result_of(solution, is_ode ? system.moves[k].to : system.variables + k));
    Statement& statement = statements_.emplace_back(changes[k].statement);
    statement.values = {results.back()};
    statement.guard = guard_;
    for (Statement::Reading& reading : statement.readings) {
      if (reading.value.reads(input::running)) reading.name += " (at the step's start)";
      reading.value = at_start(reading.value);
    }
  }
  return results;
}

Terms Statements::slopes(const std::vector<Change>& equations, const System& system) const {
  Terms found(system.variables, scope_.graph().constant(0));
  std::vector<TermSet> guards(system.variables);
  for (std::size_t k = 0; k < equations.size(); ++k) {
    const std::size_t variable = system.moves[k].to;
    const Term guard = equations[k].statement.guard;
    if (!guards[variable].insert(guard).second) {
      scope_.fail(equations[k].statement.where,
                  "this state already has a derivative. Add the terms in one equation.");
    }
    found[variable] =
        guard == guard_ ? equations[k].rate : select(guard, equations[k].rate, found[variable]);
  }
  return found;
}

/// As in a step, only whole members move.
Terms Statements::event_rates(const std::vector<Change>& flows) const {
  Terms rates;
  for (const Change& flow : flows) {
    rates.push_back(flow.from == Change::outside
                        ? flow.rate
                        : flow.rate *
                              apply(Op::floor, {scope_.graph().leaf(Op::running, flow.from)}));
  }
  return rates;
}

/// Flows that share a name, as those of a loop do, add up under it.
void Statements::name_flows(const std::vector<Change>& flows, const Terms& moved) {
  std::map<Span, Variable*> labels;
  std::map<std::size_t, Term> totals;
  for (std::size_t k = 0; k < flows.size(); ++k) {
    const Change& flow = flows[k];
    if (flow.label.empty()) continue;
    const std::size_t rank = flow.label_indices.size();
    Variable*& variable = labels[flow.label];
    if (variable == nullptr) variable = &local(flow.label, rank, rank == 0);
    if (variable->shape.size() != rank) {
      scope_.fail(flow.label, quote(flow.label) + " has another number of indices elsewhere.");
    }
    const std::size_t slot = scope_.slot_of(*variable, flow.label_indices, flow.label);
    Term& total = totals[slot];
    total = total.exists() ? total + moved[k] : moved[k];
    scope_.set(slot, total);
  }
}

}  // namespace plait::equations
