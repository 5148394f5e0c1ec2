#include <doctest/doctest.h>

#include "plait/abi/capabilities.hpp"
#include "plait/math/densities.hpp"
#include "plait/toolkit/buffers.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {

TEST_CASE("a guide and a look-ahead start from a counter of 0") {
  const Rig rig(R"({"model": "arrivals", "parameters": {"rate": 3}})", "y\n2\n5\n");
  const Model& model = *rig.problem().model;
  const Parameters parameters = {rig.parameters().data(), 0};
  const double y = 5;
  const Row row = {.index = 1, .y = &y, .observed = true};
  std::array<Buffer<>, 4> buffers;
  const auto filled = [&](std::size_t which, double value) {
    const Block block = buffers[which].block(1, 1);
    std::fill_n(block.data, block.stride, value);
    return block;
  };
  const Block previous = filled(0, 50);
  const Block noise = filled(1, 0.5);
  const Block state = filled(2, 0);
  double* const log_density = filled(3, 0).data;

  find<GuidedProposal>(model)->guide(parameters, row, previous, noise, state);
  CHECK(state[0][0] == doctest::Approx(4));
  find<GuidedProposal>(model)->guide_log_density(parameters, row, previous, state, log_density);
  CHECK(*log_density == doctest::Approx(normal_log_density(4.0, 3.0, 2.0)));
  find<LookAhead>(model)->look_ahead(parameters, row, previous, log_density);
  CHECK(*log_density == doctest::Approx(normal_log_density(y, 3.0, 3.0)));
}

}  // namespace plait::test
