// The entry of libFuzzer for a model's text, through every stage before execution. `scripts/fuzz`
// builds it, and the tests replay its corpus.
#include <cstdint>

#include "optimisation/loaded_model.hpp"
#include "plait/abi/interface.hpp"

namespace {

/// Programs are compiled on first use, and nothing runs here.
void compile_every_program(const plait::equations::CompiledModel& model) {
  for (const auto* routine :
       {&model.initial.simulator, &model.initial.log_density, &model.initial.noise,
        &model.transition.simulator, &model.transition.log_density, &model.transition.noise,
        &model.observation_density, &model.whole_row_density, &model.observation_simulator,
        &model.of_states}) {
    routine->with_shared_parameters.get();
    routine->with_own_parameters.get();
  }
  for (const auto* program : {&model.initial.law, &model.transition.law, &model.observation_law,
                              &model.transition_density_by_row, &model.observation_density_by_row,
                              &model.observation_derivatives_by_row})
    program->get();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    const plait::equations::LoadedModel model("fuzz", std::string(bytes, bytes + size));
    compile_every_program(model.compiled);
  } catch (const plait::InputError& error) {
    if (!std::string_view(error.what()).starts_with("fuzz:")) throw;
  }
  return 0;
}
