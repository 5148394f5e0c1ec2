#include <doctest/doctest.h>

#include "plait/abi/capabilities.hpp"
#include "plait/abi/prior.hpp"
#include "plait/math/constants.hpp"
#include "plait/testing/conformance.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

double kalman_log_likelihood(const std::string& model, const std::string& csv) {
  return Rig(R"({"model": {"plugin": "linear-gaussian", )" + model + "}}", csv)
      .run("filter", {1, 0, 1})["log_likelihood"]
      .mean;
}

/// The covariance settles before each of a missing value, a missing row and two changes of law.
std::pair<std::string, std::string> unsettled_problem() {
  std::string csv = "t,y,z\n";
  for (int t = 1; t <= 100; ++t) {
    const std::string y = t == 20 || t == 40 ? "NA" : std::to_string(std::sin(t));
    csv += std::to_string(t) + "," + y + "," + (t == 40 ? "NA" : std::to_string(t % 3)) + "\n";
  }
  return {
      R"job({"model": {"text": "parameters { s = 0.5 }\n)job"
      R"job(initial { a ~ normal(0, 1); b ~ normal(0, 1) }\n)job"
      R"job(transition { a ~ normal(0.3 * a + 0.2 * b, 1); b ~ normal(0.4 * b, t < 60 ? 1 : 2) }\n)job"
      R"job(observation { y ~ normal(a, s); z ~ normal(b + (t < 80 ? 0 : 1) * a, s) }"}})job",
      csv};
}

}  // namespace

TEST_CASE("linear-gaussian reads its matrices by row") {
  // y[2] = 1 + (1 2) x[2] + noise, where x[2] = (3, 0) + ((0 1) (0 0)) x[1] + noise. So its mean
  // is 1 + 3 + 5 = 9, and its variance 4 + (1 + 2 * 2 * 0.5 + 4 * 2) + 1 = 16.
  CHECK(kalman_log_likelihood(R"("transition": [[0, 1], [0, 0]], "transition_offset": [3, 0],
      "transition_covariance": [[1, 0.5], [0.5, 2]], "observation": [1, 2], "observation_offset": 1,
      "observation_sd": 1, "initial_mean": [7, 5], "initial_sd": [9, 2])",
                              "y\nNA\n11\n") ==
        doctest::Approx(-0.125 - std::log(4) - log_root_two_pi).epsilon(1e-13));
}

TEST_CASE("kalman equals the joint normal law also where states or observations have no noise") {
  const std::string second_order = R"({"model": {"plugin": "linear-gaussian", "observation": [1, 0],
      "transition": [[0.5, 0.3], [1, 0]], "transition_sd": [0.7, 0], "initial_sd": 1, "observation_sd": )";
  for (const auto& [job, series] :
       std::vector<std::pair<std::string, std::string>>{{scalar_gaussian, short_series},
                                                        {vector_gaussian, vector_series},
                                                        unsettled_problem(),
                                                        {second_order + "0.5}}", short_series},
                                                        {second_order + "0}}", short_series}}) {
    const Rig rig(job, series);
    const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
    const Output filtered = rig.run("filter", {1, 0, 1});
    CHECK(filtered["log_likelihood"].mean ==
          doctest::Approx(answer.log_likelihood()).epsilon(1e-12));
    CHECK(filtered.states.at("mean").back() == doctest::Approx(answer.means().back()));
    CHECK(filtered.states.at("sd").back() == doctest::Approx(std::sqrt(answer.variances().back())));
    constexpr std::size_t draws = 4000;
    const Output smoothed = rig.run("pmmh", {1, 0, draws});
    testing::Evidence evidence;
    for (std::size_t k = 0; k < answer.means().size(); ++k) {
      const double sd = std::sqrt(answer.variances()[k]);
      evidence.compare("a mean", smoothed.states.at("mean")[k], sd / std::sqrt(draws),
                       answer.means()[k]);
      evidence.compare("an sd", smoothed.states.at("sd")[k], sd / std::sqrt(2 * draws), sd);
    }
    CHECK_EVIDENCE(evidence);
  }
  const Rig degenerate(second_order + "1}}", short_series);
  CHECK(find<TransitionDensity>(*degenerate.problem().model) == nullptr);
}

TEST_CASE("linear-gaussian with full covariances agrees with itself under each capability") {
  Rig rig(vector_gaussian, vector_series);
  const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
  const Pass pass = {.parameters = rig.parameters(), .path = PathMethod::backward};
  for (const std::string name : {"bootstrap", "fully-adapted", "exchangeable"}) {
    INFO(name);
    Random random = random_for(name);
    const auto filter = rig.make<Filter>(R"({"particles": 3, "plugin": ")" + name + "\"}");
    CHECK_EVIDENCE(name == "exchangeable"
                       ? testing::check_conditional_pass(*filter, pass, answer, 4000, random)
                       : testing::check_free_pass(*filter, pass, answer, 10000, random));
  }
}

TEST_CASE("linear-gaussian names its parameters and refuses what does not fit") {
  const Rig level(R"({"model": "linear-gaussian"})", short_series);
  REQUIRE(level.problem().prior->dimension() == 2);
  CHECK(std::string(level.problem().prior->terms()[0].name) == "transition_sd");
  CHECK(level.problem().prior->terms()[0].lower == 0);
  const auto error = [](const std::string& model) {
    return input_error([&] { kalman_log_likelihood(model, vector_series); });
  };
  CHECK(has_text(error(R"("transition": [[1, 0], [0]])"),
                 "model.transition[2]: expected a list of 2"));
  CHECK(has_text(error(R"("initial_sd": [1, -1])"), "cannot be negative"));
  CHECK(has_text(error(R"("initial_mean": [1, 2, 3])"), "must be a matrix"));
  CHECK(has_text(error(R"("initial_covariance": [[1, 2], [3, 4]])"), "symmetric"));
  CHECK(has_text(error(R"("initial_sd": 1, "initial_covariance": 1)"), "not both"));
  CHECK(kalman_log_likelihood(R"("transition_sd": 1, "observation_sd": 1,
      "initial_covariance": [[1, 2], [2, 1]])",
                              vector_series) == -infinity);
}

}  // namespace plait::test
