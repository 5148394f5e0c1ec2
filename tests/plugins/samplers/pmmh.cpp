#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {

TEST_CASE("pmmh with two particles gives the exact posterior with every proposal") {
  const Rig rig(unknown_gaussian, short_series);
  const UnknownGaussianAnswer answer;
  for (const std::string& name : plugin_names("proposal")) {
    INFO(name);
    const std::string sampler =
        fmt::format(R"({{"plugin": "pmmh", "filter": "bootstrap", "particles": 2,
                        "proposal": {{"plugin": "{}"{}}}}})",
                    name, name == "random-walk" ? R"(, "sd": 2)" : "");
    CHECK_EVIDENCE(answer.check(rig.run(sampler, {2, 1000, 20000})));
  }
}

TEST_CASE("the posterior check rejects pmmh over a biased filter") {
  const Rig rig(unknown_gaussian, short_series);
  const Output output =
      rig.run(R"({"plugin": "pmmh", "filter": {"plugin": "bootstrap", "particles": 2,
      "resampling": {"plugin": "careless", "greedy": true}}})",
              {2, 1000, 40000});
  CHECK_REJECTED(UnknownGaussianAnswer().check(output));
}

TEST_CASE("the rule for particles scales their number by the variance, within its limits") {
  const ParticleRule rule = {.target = 0.5, .fewest = 32, .most = 10000};
  CHECK(rule.choose(1000, 1) >= 2000);
  CHECK(rule.choose(1000, 1) <= 2048);
  CHECK(rule.choose(1000, infinity) == 4000);
  CHECK(rule.choose(5000, infinity) == 10000);
  CHECK(rule.choose(1024, 0) == 256);
  CHECK(rule.choose(64, 0) == 32);
  // At 16 particles this variance is on target, but more are cheap beside the overhead.
  CHECK(ParticleRule{.most = 10000}.choose(16, 0.9) == 16);
  CHECK(ParticleRule{.most = 10000, .overhead = 32}.choose(16, 0.9) == 40);

  CHECK(rule.variance_of(std::array{1.0, 2.0, 3.0}) == 1);
  CHECK(rule.variance_of(std::array{1.0, -infinity}) == 8);
  CHECK(rule.variance_of(std::array{-infinity, -infinity}) == 8);
}

TEST_CASE("pmmh picks particles for a log-likelihood variance near 1") {
  const std::string data = host::read_file(source_folder() / "examples/data/eurusd.csv");
  const Rig rig(R"({"model": "stochastic-volatility",
                    "parameters": {"phi": 0.98, "sigma": 0.15, "beta": 0.7}})",
                data);
  const Output tuned =
      rig.run(R"({"plugin": "pmmh", "filter": "bootstrap", "states": false})", {1, 20, 1});
  const std::string filter = R"({"plugin": "filter", "filter": "bootstrap", "particles": )" +
                             tuned.notes.at("particles") + "}";
  const double sd = rig.run(filter, {1, 0, 300})["log_likelihood"].sd;
  CHECK(sd * sd > 0.35);
  CHECK(sd * sd < 2.8);
  CHECK(tuned.states.empty());
}

TEST_CASE("pmmh treats a pass that loses every particle as a rejection") {
  const Rig rig(window_walk, short_series);
  const Output few = rig.run(R"({"plugin": "pmmh", "particles": 3})", {2, 500, 40000});
  const Output many = rig.run(R"({"plugin": "pmmh", "particles": 64})", {2, 500, 10000});
  testing::Evidence evidence;
  evidence.compare("the mean step", few["step"].mean,
                   std::hypot(few["step"].mcse_mean, many["step"].mcse_mean), many["step"].mean);
  CHECK_EVIDENCE(evidence);
  CHECK(std::isfinite(few["log_likelihood"].mean));
}

TEST_CASE("pmmh reports hidden states in the model's order of labels") {
  const Rig rig(R"({"model": {"plugin": "hidden-markov", "emission": "poisson", "states": 2}})",
                "y\n1\n2\n0\n20\n25\n22\n1\n3\n24\n19\n");
  const Output output = rig.run("pmmh", {8, 300, 50});
  for (std::size_t chain = 0; chain < 8; ++chain) {
    CHECK(output.draws.at("rate[1]")[chain].back() < output.draws.at("rate[2]")[chain].back());
  }
}

TEST_CASE("pmmh resumes exactly with every proposal") {
  Rig rig(unknown_volatility, short_series);
  for (const std::string& name : plugin_names("proposal")) {
    INFO(name);
    CHECK(resumes_exactly(rig, R"({"plugin": "pmmh", "proposal": ")" + name + "\"}"));
  }
}

TEST_CASE("pmmh gives the known posterior of the Nile series") {
  const auto file = reference_data("nile.csv");
  if (!file) return;
  const Rig rig(nile_job, host::read_file(*file));
  CHECK_EVIDENCE(check_nile(rig.run("pmmh", {2, 1000, 20000})));
  CHECK_EVIDENCE(
      check_nile(rig.run(R"({"plugin": "pmmh", "filter": "bootstrap"})", {2, 1000, 5000})));
}

TEST_CASE("pmmh gives the known posterior of the pound's volatility") {
  const auto file = reference_data("gbpusd.csv");
  if (!file) return;
  const Rig rig(gbpusd_job, host::read_file(*file));
  CHECK_EVIDENCE(check_gbpusd(rig.run(R"({"plugin": "pmmh", "states": false})", {2, 1000, 5000})));
}

}  // namespace plait::test
