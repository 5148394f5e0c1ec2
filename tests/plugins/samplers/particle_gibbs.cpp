#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "plait/abi/sampler.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {

TEST_CASE("particle-gibbs with two particles gives the exact posterior") {
  const Rig rig(unknown_toy, short_series);
  const UnknownGaussianAnswer answer;
  for (const char* filter : {"bootstrap", "mcmc-move", "embedded-hmm"}) {
    INFO(filter);
    const std::string sampler =
        fmt::format(R"({{"plugin": "particle-gibbs", "particles": 2, "filter": "{}"}})", filter);
    CHECK_EVIDENCE(answer.check(rig.run(sampler, {2, 500, 20000})));
  }
}

TEST_CASE(
    "ancestor sampling keeps the first state moving over a thousand rows where tracing does not") {
  std::string csv = "y\n";
  Random random = random_for("returns");
  for (int row = 0; row < 1000; ++row) csv += fmt::format("{}\n", 0.65 * random.normal());
  const Rig rig(fixed_gbpusd_job, csv);
  const auto first_state_rate = [&](const char* path) {
    const std::string sampler =
        fmt::format(R"({{"plugin": "particle-gibbs", "particles": 16, "path": "{}"}})", path);
    return rig.run(sampler, {1, 20, 300}).states.at("update_rate").front();
  };
  CHECK(first_state_rate("ancestor") > 0.5);
  CHECK(first_state_rate("trace") < 0.02);
}

TEST_CASE(
    "in a hundred dimensions MCMC moves mix where the conditional bootstrap filter stands still") {
  std::string csv;
  Random random = random_for("wide");
  for (int row = 0; row <= 10; ++row) {
    for (int k = 0; k < 100; ++k) {
      csv += row == 0 ? fmt::format("y{}", k) : fmt::format("{}", 1.6 * random.normal());
      csv += k < 99 ? ',' : '\n';
    }
  }
  const Rig rig(
      R"({"model": "banded-gaussian", "parameters": {"a0": 0.5, "a1": 0.2, "sigma": 1, "tau": 1}})",
      csv);
  const std::string sampler = R"({"plugin": "particle-gibbs", "particles": 100, "filter": )";
  CHECK(rig.run(sampler + R"("bootstrap"})", {1, 0, 100})["update_rate"].mean < 0.01);
  const Output moved = rig.run(sampler + R"("mcmc-move"})", {1, 0, 1000});
  const Output exact = rig.run(R"({"plugin": "particle-smoother", "paths": 1000})", {1, 0, 1});
  testing::Tally squared_errors;
  for (std::size_t k = 0; k < exact.states.at("mean").size(); ++k) {
    squared_errors.add(std::pow(
        (moved.states.at("mean")[k] - exact.states.at("mean")[k]) / exact.states.at("sd")[k], 2));
  }
  // A chain that stood still would have 1.
  CHECK(squared_errors.mean() < 0.2);
}

TEST_CASE("particle-gibbs takes the best path method that the model allows") {
  const auto method = [](const char* job, const char* sampler) {
    return Rig(job, short_series).run(sampler, {1, 0, 1}).notes.at("path");
  };
  CHECK(method(toy_gaussian, "particle-gibbs") == "ancestor");
  CHECK(method(toy_gaussian, R"({"plugin": "particle-gibbs", "filter": "embedded-hmm"})") ==
        "backward");
  CHECK(method(R"({"model": "faulty"})", "particle-gibbs") == "trace");
  Rig free(R"({"model": "faulty", "parameters": {"step": {"prior": "flat"}}})", short_series);
  CHECK(has_text(input_error([&] { free.make<Sampler>("particle-gibbs"); }), "use sampler pmmh"));
}

TEST_CASE("particle-gibbs resumes exactly") {
  Rig rig(unknown_volatility, short_series);
  CHECK(resumes_exactly(rig, "particle-gibbs"));
}

TEST_CASE("particle-gibbs gives the known posterior of the Nile series") {
  const auto file = reference_data("nile.csv");
  if (!file) return;
  const Rig rig(nile_job, host::read_file(*file));
  CHECK_EVIDENCE(check_nile(rig.run(R"({"plugin": "particle-gibbs", "particles": 8, "states": false,
      "parameter_kernel": {"plugin": "metropolis", "steps": 3}})",
                                    {2, 1000, 25000})));
}

}  // namespace plait::test
