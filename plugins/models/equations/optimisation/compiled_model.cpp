#include "optimisation/compiled_model.hpp"

#include <algorithm>

#include "optimisation/hoisting.hpp"

namespace plait::equations {
namespace {

/// The outputs of `CompiledModel::derive`.
Terms hoisted_terms(const AnalysedModel& model) {
  Terms outputs = model.observation_density.outputs;
  const auto add = [&](const Terms& more) {
    outputs.insert(outputs.end(), more.begin(), more.end());
  };
  // Every particle with its own parameters would hold them, and the algebra of so large a law costs
  // far more than its entries.
  const auto add_unless_large = [&](const AffineLaw& law) {
    if (law.entries.size() <= 10'000) add(law.entries);
  };
  for (const AnalysedMove* move : {&model.initial, &model.transition}) {
    add(move->simulator.function.outputs);
    add(move->log_density.outputs);
    add(move->noise.outputs);
    add_unless_large(move->law);
  }
  add(model.whole_row_density.outputs);
  add(model.observation_simulator.function.outputs);
  add_unless_large(model.observation_law);
  add(model.observation_derivatives);
  return parts_of_parameters(outputs);
}

/// Its programs refer to the terms that they are given.
struct ProgramMaker {
  LazyProgram on_tiles(const Terms& outputs, Inputs varying) const {
    return {graph, [&outputs, varying, *this] { return compile(outputs, derived, varying); }};
  }

  LazyProgram law(const AffineLaw& law) const {
    return {graph, [&law, *this] { return compile_shared(law.entries, derived); }};
  }

  Routine routine(const Terms& outputs, const Function* function = nullptr) const {
    return {function, on_tiles(outputs, 0), on_tiles(outputs, input::parameters)};
  }

  Routine routine(const Function& function) const { return routine(function.outputs, &function); }

  CompiledMove move(const AnalysedMove& move) const {
    return {routine(move.simulator.function), routine(move.log_density), routine(move.noise),
            law(move.law)};
  }

  Graph& graph;
  const DerivedValues& derived;
};

}  // namespace

CompiledModel::CompiledModel(const CheckedModel& checked, const AnalysedModel& model) {
  const std::size_t parameter_values = checked.parameter_values();
  Terms hoisted = hoisted_terms(model);
  const ProgramMaker make = {*checked.is_possible->graph, derived};
  for (std::size_t k = 0; k < hoisted.size(); ++k) derived[hoisted[k]] = parameter_values + k;
  hoisted.push_back(checked.is_possible);
  derive = compile_shared(hoisted, {});
  of_parameters = compile_shared(checked.of_parameters.values, derived);
  of_states = make.routine(checked.of_states.values);
  Terms flags;
  for (const Observation& observation : checked.observations)
    flags.push_back(observation.is_dropped);
  if (std::ranges::any_of(flags, [](Term flag) { return !flag.is(0.0); }))
    dropped = compile_shared(flags, {});
  initial = make.move(model.initial);
  transition = make.move(model.transition);
  observation_density = make.routine(model.observation_density);
  whole_row_density = make.routine(model.whole_row_density);
  observation_simulator = make.routine(model.observation_simulator.function);
  observation_law = make.law(model.observation_law);
  observation_derivatives_by_row = make.on_tiles(model.observation_derivatives, input::row);
  if (model.transition.log_density.outputs.empty()) return;
  transition_density_by_row = make.on_tiles(model.transition.log_density.outputs, input::row);
  observation_density_by_row = make.on_tiles(model.observation_density.outputs, input::row);
}

void CompiledModel::compile_transition() const {
  for (const Routine* routine : {&transition.simulator, &transition.log_density, &transition.noise})
    routine->with_shared_parameters.get();
}

}  // namespace plait::equations
