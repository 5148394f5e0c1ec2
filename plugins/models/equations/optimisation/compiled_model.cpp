#include "optimisation/compiled_model.hpp"

namespace plait::equations {
namespace {

Routine routine_for(const Function& function, const DerivedValues& derived) {
  return {&function, compile(function.outputs, derived),
          compile(function.outputs, derived, input::parameters)};
}

CompiledMove compile_move(const AnalysedMove& move, const DerivedValues& derived) {
  CompiledMove compiled = {routine_for(move.simulator.function, derived)};
  if (move.log_density) compiled.log_density = routine_for(*move.log_density, derived);
  if (move.noise) compiled.noise = routine_for(*move.noise, derived);
  if (move.law) compiled.law = compile_shared(move.law->entries.outputs, derived);
  return compiled;
}

}  // namespace

CompiledModel::CompiledModel(const AnalysedModel& model, std::size_t parameter_values)
    : derived(model.functions(), parameter_values),
      derive(compile_shared(derived.terms(), {})),
      initial(compile_move(model.initial, derived)),
      transition(compile_move(model.transition, derived)),
      observation_density(routine_for(model.observation_density, derived)) {
  const auto by_row = [&](const Function& function) {
    return compile(function.outputs, derived, input::row);
  };
  if (model.observation_simulator)
    observation_simulator = routine_for(model.observation_simulator->function, derived);
  if (model.observation_law)
    observation_law = compile_shared(model.observation_law->entries.outputs, derived);
  if (model.transition.log_density) {
    transition_density_by_row = by_row(*model.transition.log_density);
    observation_density_by_row = by_row(model.observation_density);
  }
  if (model.observation_derivatives)
    observation_derivatives_by_row = by_row(*model.observation_derivatives);
}

}  // namespace plait::equations
