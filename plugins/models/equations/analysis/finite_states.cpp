#include "analysis/finite_states.hpp"

#include "analysis/finite_outcomes.hpp"
#include "graph/arithmetic.hpp"

namespace plait::equations {
namespace {

/// Which states these terms read.
std::vector<bool> states_read_by(const Terms& terms, std::size_t count) {
  std::vector<bool> read(count);
  for (const Term part : reachable(terms)) {
    if (part.is(Op::previous) || part.is(Op::state)) read[part->index] = true;
  }
  return read;
}

/// A breadth-first search from the first states. It works in a graph of its own.
class JointSearch {
 public:
  JointSearch(const CheckedModel& checked, const AnalysedModel& analysed)
      : checked_(checked),
        initial_(analysed.initial.simulator.function),
        transition_(analysed.transition.simulator.function),
        carried_(states_read_by(transition_.outputs, checked.states.size())) {}

  /// Its terms are in `target`, and it has no emissions.
  JointStates run(Graph& target) {
    const Chances first = outcomes(OutcomeLister(initial_, carried_, graph_, effort_), {});
    OutcomeLister step(transition_, carried_, graph_, effort_);
    is_moving_ = true;
    JointStates found;
    for (std::size_t from = 0; from < states_.size(); ++from) {
      for (const auto& [to, chance] : outcomes(step, *states_[from])) {
        found.moves.push_back({static_cast<Index>(from), static_cast<Index>(to)});
        found.move_chances.push_back(chance);
      }
      if (found.moves.size() > most_joint_moves)
        refuse(most_joint_moves, "moves between their joint values");
    }
    found.initial_chances.assign(states_.size(), graph_.constant(0));
    for (const auto& [label, chance] : first) found.initial_chances[label] = chance;
    for (const Terms* values : states_)
      found.values.insert(found.values.end(), values->begin(), values->end());
    Effort effort;
    Specialiser copy(graph_, target, effort);
    for (Terms* terms : {&found.values, &found.initial_chances, &found.move_chances})
      *terms = copy(*terms);
    return found;
  }

 private:
  using Chances = std::map<std::size_t, Term>;  ///< By label.

  Chances outcomes(auto&& lister, const Terms& previous) {
    Chances chances;
    lister.list(previous, [&](const Terms& values, Term chance) {
      if (++outcomes_ > most_finite_outcomes)
        refuse(most_finite_outcomes, "ways in which their draws can fall");
      const auto [place, is_new] = chances.try_emplace(label_of(values), chance);
      if (!is_new) place->second = place->second + chance;
    });
    return chances;
  }

  std::size_t label_of(const Terms& values) {
    const auto [place, is_new] = labels_.try_emplace(values, states_.size());
    if (is_new) states_.push_back(&place->first);
    if (states_.size() > most_joint_states) refuse(most_joint_states, "joint values");
    return place->second;
  }

  /// Blames the state that has taken the most values.
  [[noreturn]] void refuse(std::size_t limit, const std::string& what) const {
    std::size_t blamed = 0;
    std::size_t most = 0;
    for (std::size_t k = 0; k < checked_.states.size() - checked_.hidden; ++k) {
      TermSet taken;
      for (const Terms* values : states_) taken.insert((*values)[k]);
      if (taken.size() > most) blamed = k;
      most = std::max(most, taken.size());
    }
    const Function& block = is_moving_ ? transition_ : initial_;
    const Span where = origin_of(block, block.outputs[blamed]);
    throw Obstacle(where.empty() ? checked_.transition_text : where,
                   "the states have more than " + std::to_string(limit) + " " + what + ", and " +
                       checked_.states[blamed] + " takes at least " + std::to_string(most) +
                       " values");
  }

  const CheckedModel& checked_;
  const Function& initial_;
  const Function& transition_;
  std::vector<bool> carried_;
  Graph graph_;
  Effort effort_;
  std::unordered_map<Terms, std::size_t, ByTerms> labels_;
  std::vector<const Terms*> states_;  ///< By label.
  std::size_t outcomes_ = 0;
  bool is_moving_ = false;
};

Terms emissions_of(Term density, const Terms& values, std::size_t dimension) {
  const std::vector<bool> read = states_read_by({density}, dimension);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (read[k % dimension] && values[k].reads(input::row)) return {};
  }
  Graph& graph = *density->graph;
  const std::size_t largest = graph.size() + limits::added_operations;
  Effort effort;
  Specialiser specialised(graph, graph, effort);
  Terms emissions;
  for (const Term* first = values.data(); first != values.data() + values.size();
       first += dimension) {
    specialised.set_states({first, first + dimension});
    emissions.push_back(specialised(density));
    if (graph.size() > largest)
      throw Obstacle({},
                     "the observations' density is too large to write out for each joint state");
  }
  return emissions;
}

}  // namespace

JointStates list_joint_states(const CheckedModel& checked, const AnalysedModel& analysed) {
  const bool draws_later = check_finite_laws(analysed.transition.simulator.function);
  if (!check_finite_laws(analysed.initial.simulator.function) && !draws_later)
    throw Obstacle({}, "no state is drawn, so there is nothing to sum over");
  const Term density = analysed.observation_density.outputs[0];
  JointStates found = JointSearch(checked, analysed).run(*density->graph);
  found.emissions = emissions_of(density, found.values, checked.states.size());
  return found;
}

}  // namespace plait::equations
