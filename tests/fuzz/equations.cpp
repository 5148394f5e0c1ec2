// The entry of libFuzzer for a model's text, through every stage before execution. `scripts/fuzz`
// builds it, and the tests replay its corpus.
#include <cstdint>

#include "optimisation/loaded_model.hpp"
#include "plait/abi/interface.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chose the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    const plait::equations::LoadedModel model("fuzz", std::string(bytes, bytes + size));
  } catch (const plait::InputError& error) {
    if (!std::string_view(error.what()).starts_with("fuzz:")) throw;
  }
  return 0;
}
