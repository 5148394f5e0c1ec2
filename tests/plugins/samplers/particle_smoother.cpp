#include <doctest/doctest.h>

#include "plait/testing/gaussian_answer.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {

TEST_CASE("each method of particle-smoother approaches its exact answer") {
  const auto answer_up_to = [](const std::string& csv) {
    const Rig rig(scalar_gaussian, csv);
    return testing::GaussianAnswer(rig.problem(), rig.parameters());
  };
  const Rig rig(scalar_gaussian, short_series);
  const auto whole = answer_up_to(short_series);
  for (const std::string method : {"trace", "backward", "fixed-lag"}) {
    INFO(method);
    const Output output =
        rig.run(R"({"plugin": "particle-smoother", "filter": "bootstrap", "particles": 4000,
        "lag": 1, "paths": 100, "method": ")" +
                    method + "\"}",
                {1, 0, 100});
    std::vector<double> means = whole.means();
    if (method == "fixed-lag") {
      means[0] = answer_up_to("y\n0.9\n-0.6\n").means()[0];
      means[1] = answer_up_to("y\n0.9\n-0.6\nNA\n").means()[1];
    }
    testing::Evidence evidence;
    for (std::size_t t = 0; t < means.size(); ++t) {
      evidence.compare("a mean", output.states.at("mean")[t], output.states.at("mcse")[t],
                       means[t]);
    }
    CHECK_EVIDENCE(evidence);
    const double upper = whole.means()[3] + 1.645 * std::sqrt(whole.variances()[3]);
    CHECK(std::abs(output.states.at("q95")[3] - upper) < 0.15);
  }
}

}  // namespace plait::test
