// The plugins of tests/fixtures/abi-1, in today's host.
#include <doctest/doctest.h>

#include "tests/support/problems.hpp"

namespace plait::test {

TEST_CASE("plugins built against ABI 1 give the exact posterior, alone and beside today's") {
  // Given the level, y has covariance ((2, 1), (1, 3)). So the level has precision 1.6 and mean
  // 0.5.
  Rig rig(R"({"model": "frozen-model"})", "y\n1\n2\n");
  for (const std::string sampler : {
           R"({"plugin": "frozen-sampler"})",
           R"({"plugin": "frozen-sampler", "proposal": "adaptive",
               "filter": {"plugin": "bootstrap", "particles": 3, "resampling": "frozen-resampling"}})",
           R"({"plugin": "pmmh", "states": false, "proposal": "frozen-proposal",
               "filter": {"plugin": "frozen-filter", "resampling": "systematic"}})",
           R"({"plugin": "gibbs", "kernels": ["frozen-kernel"]})",
           R"({"plugin": "particle-gibbs", "particles": 3})",
           R"({"plugin": "augmented-pmmh"})",
       }) {
    INFO(sampler);
    testing::Evidence evidence;
    rig.run(sampler, {.draws = 20000}).compare(evidence, "level", 0.5, 1 / std::sqrt(1.6));
    CHECK_EVIDENCE(evidence);
  }
  CHECK(resumes_exactly(rig, "frozen-sampler"));
}

TEST_CASE("scalar maths built on release 0.1's headers alone gives the exact posterior") {
  std::string job = unknown_toy;
  job.replace(job.find("toy-gaussian"), std::string("toy-gaussian").size(), "frozen-scalar-model");
  const Rig rig(job, short_series);
  for (const std::string sampler : {"pmmh", "particle-gibbs"}) {
    CHECK_EVIDENCE(UnknownGaussianAnswer().check(
        rig.run(R"({"filter": "auxiliary", "particles": 3, "plugin": ")" + sampler + "\"}",
                {.draws = 20000})));
  }
}

}  // namespace plait::test
