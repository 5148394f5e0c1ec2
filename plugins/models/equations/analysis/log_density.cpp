#include "analysis/log_density.hpp"

#include "graph/arithmetic.hpp"
#include "graph/tails.hpp"

namespace plait::equations {
namespace {

/// The entries of one statement's law, where that is a law of a vector, and otherwise one entry.
struct ObservedGroup {
  Terms draws;
  Outcome outcome;
  Term censoring;
};

/// In the order of the observations.
std::vector<ObservedGroup> observed_groups(const CheckedModel& model, Substitution& known) {
  std::vector<ObservedGroup> groups;
  std::map<std::size_t, std::size_t> places;
  for (const Observation& observation : model.observations) {
    for (const Term draw : observation.draws) {
      const auto [found, is_new] = places.try_emplace(group_of(draw), groups.size());
      if (is_new) {
        const Terms unset(Form::of(draw).size());
        groups.push_back({unset, {unset, unset}, observation.censoring});
      }
      ObservedGroup& group = groups[found->second];
      const Term value = known(draw);
      group.draws[place_of(draw)] = draw;
      group.outcome.values[place_of(draw)] = value;
      group.outcome.present[place_of(draw)] =
          both(equal(value, value), negation(observation.is_dropped));
    }
  }
  return groups;
}

}  // namespace

Function as_density(const Function& block, Substitution& known, const TermMap<Term>& terms,
                    Term total) {
  Function density = block.rebuilt(known);
  density.outputs = {total};
  for (std::size_t k = 0; k < block.statements.size(); ++k) {
    const Terms& values = block.statements[k].values;
    if (values.size() != 1 || !terms.contains(values[0])) continue;
    Statement& statement = density.statements[k];
    statement.readings.push_back({"the value", statement.values[0]});
    statement.values = {terms.at(values[0])};
  }
  return density;
}

ObservationDensity observation_density(const CheckedModel& model) {
  Graph& graph = *model.observation.outputs[0]->graph;
  Substitution known;
  for (std::size_t k = 0; k < model.observations.size(); ++k) {
    const Term column = graph.leaf(Op::observed, k);
    known.replace(model.observations[k].self, column);
    for (const Term draw : model.observations[k].draws) known.replace(draw, column);
  }
  ObservationDensity density;
  TermMap<Term> terms;
  Term total = graph.constant(0);
  for (const auto& [draws, outcome, censoring] : observed_groups(model, known)) {
    const Term guard = known(draws[0][0]);
    Form form = Form::of(draws[0]);
    form.arguments = known(form.arguments);
    Term is_any_there = outcome.present[0];
    for (std::size_t k = 1; k < draws.size(); ++k)
      is_any_there = either(is_any_there, outcome.present[k]);
    const Term counts = both(guard, is_any_there);
    Term term = log_density(form, outcome);
    // The check of the data refuses censored cells under any other law.
    if (!censoring.is(0.0) && form.lacking_cdf().empty())
      term = select(censoring, censored_log_mass(form, censoring, outcome.values[0]), term);
    term = select(counts, term, 0.0);
    total = total + term;
    density.addends.emplace_back(term, draws[0]);
    for (const Term draw : draws) terms[draw] = term;
    if (form.law != Law::multi_normal) {
      density.laws.push_back({draws[0], counts, outcome.values[0], form, censoring, outcome});
      continue;
    }
    const std::vector<Form> normals = conditional_laws(form, outcome);
    for (std::size_t k = 0; k < draws.size(); ++k) {
      density.laws.push_back({draws[k], both(guard, outcome.present[k]), outcome.values[k],
                              normals[k], graph.constant(0)});
    }
  }
  density.function = as_density(model.observation, known, terms, total);
  return density;
}

Function on_whole_rows(const CheckedModel& model, const Function& density) {
  Graph& graph = *density.outputs[0]->graph;
  Substitution whole;
  bool has_factors = false;
  for (std::size_t k = 0; k < model.observations.size(); ++k) {
    const Term column = graph.leaf(Op::observed, k);
    whole.replace(equal(column, column), graph.constant(1));
    for (const Term draw : model.observations[k].draws) {
      has_factors = has_factors || Form::of(draw).has([](const Form& form) {
        return form.law == Law::multi_normal;
      });
    }
  }
  return has_factors ? density.rebuilt(whole) : Function();
}

}  // namespace plait::equations
