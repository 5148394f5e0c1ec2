#include "analysis/analysed_model.hpp"

#include <algorithm>

#include "analysis/concavity.hpp"
#include "analysis/inversion.hpp"
#include "checking/absence.hpp"
#include "graph/arithmetic.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/capabilities.hpp"
#include "plait/abi/draft/observation_derivatives.hpp"

namespace plait::equations {
namespace {

DataNeeds needs_of(const Function& block, Absence absence) {
  const Term fails = absence.of(block.outputs);
  if (fails.is(0.0)) return {};
  DataNeeds needs = {{fails}};
  for (const Statement& statement : block.statements) {
    if (statement.values.empty() || absence.of(statement.values).is(0.0)) continue;
    const bool is_of_row = !statement.guard.reads(input::particle | input::parameters);
    const Term lacks = absence.of(statement.values);
    needs.failures.push_back(is_of_row ? both(statement.guard, lacks) : lacks);
    needs.statements.push_back(statement.where);
  }
  return needs;
}

class Analyser {
 public:
  Analyser(const Source& source, const CheckedModel& model) : source_(source), model_(model) {}

  AnalysedModel analyse() {
    result_.initial.simulator = make_simulator(model_.initial);
    result_.transition.simulator = make_simulator(model_.transition);
    const ObservationDensity density = observation_density(model_);
    result_.observation_density = density.function;
    result_.whole_row_density = on_whole_rows(model_, density.function);
    find_needs();
    attempt({TransitionDensity::id, PathDensity::id, InverseTransition::id},
            [&] { invert_moves(); });
    attempt({LinearDynamics::id}, [&] {
      AffineLaw later = affine_law(result_.transition.simulator.function);
      result_.initial.law = affine_law(result_.initial.simulator.function);
      result_.transition.law = std::move(later);
    });
    attempt({ObservationSimulator::id, LinearObservation::id}, [&] { simulate_observations(); });
    attempt({LogConcaveObservation::id, ObservationDerivatives::id}, [&] {
      result_.observation_derivatives = prove_log_concave(model_, density);
      if (!result_.observation_derivatives.empty()) return;
      result_.obstacles[ObservationDerivatives::id] =
          "the model has more than " + std::to_string(most_differentiated_states) + " states";
    });
    return std::move(result_);
  }

 private:
  /// If the proof fails, the model lacks all of these capabilities.
  void attempt(std::initializer_list<const char*> ids, const std::function<void()>& prove) {
    try {
      prove();
    } catch (const Obstacle& obstacle) {
      for (const char* id : ids) result_.obstacles[id] = obstacle.reason_in(source_);
    }
  }

  void find_needs() {
    if (!model_.row_inputs.empty()) {
      const Absence of_lags([&](Term leaf) { return model_.is_lagged(leaf); },
                            Absence::Reach::needed);
      result_.initial.needs = needs_of(model_.initial, of_lags);
      result_.transition.needs = needs_of(model_.transition, of_lags);
    }
    const auto reads_another = [](const Observation& observation) {
      return std::ranges::any_of(observation.draws, [](Term draw) {
        return draw->law == Law::custom || std::ranges::any_of(draw->operands, [](Term part) {
                 return part.reads(input::tile_operation);
               });
      });
    };
    if (std::ranges::none_of(model_.observations, reads_another)) return;
    result_.observation_needs =
        needs_of(result_.observation_density,
                 {[](Term leaf) { return leaf.is(Op::observed); }, Absence::Reach::fatal});
  }

  void invert_moves() {
    if (model_.hidden > 0) {
      throw Obstacle({}, model_.memories.empty()
                             ? "the model has no states"
                             : "the model remembers " +
                                   model_.states[model_.states.size() - model_.hidden] +
                                   ", which has no draw of its own, so it has no density");
    }
    if (model_.step > 0)
      throw Obstacle(model_.step_text,
                     "the states between two rows would have to be integrated out");
    const Terms parts = parts_reading(input::tile_operation, model_.transition.outputs);
    for (const Term part : parts) {
      if (!part.is(Op::result) || part[0].is(Op::ode)) continue;
      throw Obstacle(model_.transition, part, "flows have no density that can be computed");
    }
    const ModelSigns signs(model_);
    Inversion later = invert_transition(signs);
    Inversion first(model_, model_.initial, signs);
    result_.initial.log_density = first.log_density();
    result_.transition.log_density = later.log_density();
    result_.support = signs.states();
    attempt({InverseTransition::id}, [&] {
      Function noise = later.noise(result_.transition.simulator);
      result_.initial.noise = first.noise(result_.initial.simulator);
      result_.transition.noise = std::move(noise);
    });
    attempt({PathDensity::id}, [&] {
      const auto ode = std::ranges::find_if(parts, [](Term part) { return part.is(Op::ode); });
      if (ode != parts.end())
        throw Obstacle((*ode)->graph->system_of(*ode).where, "an ODE is solved a row at a time");
    });
  }

  Inversion invert_transition(const ModelSigns& signs) const {
    try {
      return {model_, model_.transition, signs};
    } catch (Obstacle& obstacle) {
      // No statement gives a state that the block leaves alone.
      if (obstacle.where.empty()) obstacle.where = model_.transition_text;
      throw;
    }
  }

  void simulate_observations() {
    const Terms draws = draws_of(model_.observation);
    for (const Term draw : draws) {
      if (draw->law == Law::custom)
        throw Obstacle(model_.observation, draw, "a custom density cannot be drawn from");
    }
    result_.observation_simulator = make_simulator(model_.observation);
    attempt({LinearObservation::id}, [&] {
      for (const Observation& observation : model_.observations) {
        if (!observation.censoring.is(0.0))
          throw Obstacle(model_.observation, observation.draws[0],
                         "some of its cells are censored");
      }
      for (const Term draw : draws) {
        if (std::ranges::none_of(draw->operands,
                                 [](Term part) { return part.reads(input::tile_operation); }))
          continue;
        throw Obstacle(model_.observation, draw, "it reads another observation");
      }
      result_.observation_law = affine_law(result_.observation_simulator.function);
    });
  }

  const Source& source_;
  const CheckedModel& model_;
  AnalysedModel result_;
};

}  // namespace

AnalysedModel analyse(const Source& source, const CheckedModel& model) {
  return Analyser(source, model).analyse();
}

}  // namespace plait::equations
