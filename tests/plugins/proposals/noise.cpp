// A noisy target rejects even the shortest step. That must not make the steps shrink for ever.
#include <doctest/doctest.h>

#include <algorithm>

#include "plait/abi/proposal.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {

TEST_CASE("the first ceilings that pmmh gives its proposal can be reached") {
  const Rig rig(R"({"model": "toy-gaussian",
      "parameters": {"rho": {"prior": "uniform", "lower": -1, "upper": 1, "init": 0.5}}})",
                "y\n3\n-3\n3\n");
  const Output output =
      rig.run(R"({"plugin": "pmmh", "particles": 2, "proposal": "standstill"})", {1, 20000, 1});
  // The walk shrinks a step whose ratio is below this.
  CHECK(std::stod(output.notes.at("accepted over claimed")) > 0.44);
}

TEST_CASE("adaptive lengthens steps that are accepted nearly as often as the ceiling allows") {
  Rig rig(unknown_toy, short_series);
  const auto proposal = rig.make<Proposal>(R"({"plugin": "adaptive", "componentwise": true})");
  proposal->set_dimension(1);
  Random random = random_for("ceiling");
  const std::vector<double> here = {0};
  std::vector<double> there = {0};
  const auto longest_step = [&] {
    double longest = 0;
    for (int k = 0; k < 100; ++k) {
      proposal->propose(here, random, there);
      longest = std::max(longest, std::abs(there[0]));
    }
    return longest;
  };
  const double before = longest_step();
  for (Step step = {0, 1000}; step.adapting(); ++step.iteration) {
    proposal->propose(here, random, there);
    proposal->adapt(step, {here, step.iteration % 4 == 3 ? 1.0 : 0.0, 0.4});
  }
  CHECK(longest_step() > 10 * before);
}

}  // namespace plait::test
