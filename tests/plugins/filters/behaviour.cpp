#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "plait/plugin.hpp"
#include "plait/testing/conformance.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

class CountsResampling final : public FilterObserver {
 public:
  void observe(const Row& /*row*/, const Generation& generation) override {
    for (std::size_t i = 0; generation.ancestors != nullptr && i < generation.particles.count();
         ++i) {
      if (generation.ancestors[i] == static_cast<Index>(i)) continue;
      ++count;
      return;
    }
  }

  int count = 0;
};

double log_likelihood_sd(const Rig& rig, const std::string& filter) {
  const std::string sampler = fmt::format(
      R"({{"plugin": "filter", "states": false, "particles": 64, "filter": {}}})", filter);
  return rig.run(sampler, {1, 0, 4000})["log_likelihood"].sd;
}

}  // namespace

TEST_CASE("ess_threshold 1 resamples at every step and 0 never") {
  Rig rig(scalar_gaussian, short_series);
  const auto steps_resampled = [&](double threshold) {
    CountsResampling observer;
    Random random = random_for("threshold");
    rig
        .make<Filter>(fmt::format(
            R"({{"plugin": "bootstrap", "resampling": "multinomial", "ess_threshold": {}}})",
            threshold))
        ->run({.parameters = rig.parameters(), .observer = &observer}, random);
    return observer.count;
  };
  CHECK(steps_resampled(1) == 3);
  CHECK(steps_resampled(0) == 0);
  // The third row has nothing observed, so the weights after it are still equal.
  CHECK(steps_resampled(0.99) == 2);
}

TEST_CASE("the better filters are less noisy than the bootstrap filter") {
  const Rig rig(scalar_gaussian, short_series);
  const double plain = log_likelihood_sd(rig, R"("bootstrap")");
  CHECK(log_likelihood_sd(rig, R"("fully-adapted")") < 0.7 * plain);
  CHECK(log_likelihood_sd(rig, R"({"plugin": "sqmc", "guided": false, "look_ahead": false})") <
        0.6 * plain);
  // Opposed noise helps where the weight is near linear in it, as under a vague observation.
  const Rig vague(R"({"model": "toy-gaussian", "parameters": {"sd": 5}})", "y\n6\n");
  CHECK(log_likelihood_sd(vague, R"({"plugin": "antithetic", "look_ahead": false})") <
        0.5 * log_likelihood_sd(vague, R"("bootstrap")"));
}

TEST_CASE("many particles and a pruned tree give the exact smoothing law") {
  // With this many particles the window holds eight rows, and the rest go into the tree.
  const Rig rig(scalar_gaussian, "y\n1\n0\n2\n1\n-1\n0\n1\n2\n3\n1\n0\n-1\n1\n0\n2\n1\n0\n1\n");
  const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
  const Output output = rig.run(R"({"plugin": "particle-smoother", "method": "trace",
      "filter": "bootstrap", "particles": 60000})",
                                {1, 0, 30});
  testing::Evidence evidence;
  for (std::size_t t = 0; t < answer.means().size(); ++t) {
    // Thirty replicates give a rough standard error, so this uses a bound on it.
    const double error = 0.004;
    evidence.require("mcse is below its bound", output.states.at("mcse")[t] < error);
    evidence.compare("a mean", output.states.at("mean")[t], error, answer.means()[t]);
    evidence.compare("an sd", output.states.at("sd")[t], error, std::sqrt(answer.variances()[t]));
  }
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("forms of filters that are not valid are refused with the reason") {
  Rig gaussian(scalar_gaussian, short_series);
  Rig volatility(fixed_gbpusd_job, short_series);
  Rig bare(R"({"model": "faulty"})", short_series);
  const auto refused = [](Rig& rig, const std::string& sampler, const std::string& options,
                          const std::string& reason) {
    const std::string message = input_error(
        [&] { rig.make<Sampler>(fmt::format(R"({{"plugin": "{}", {}}})", sampler, options)); });
    CHECK_MESSAGE(has_text(message, reason), message);
  };
  refused(gaussian, "particle-gibbs", R"("filter": "sqmc")", "lacks conditional-pass");
  refused(gaussian, "pmmh", R"("filter": "local")", "lacks free-pass");
  refused(gaussian, "pmmh", R"("filter": "exchangeable")", "auto, auxiliary, bootstrap");
  refused(gaussian, "particle-gibbs", R"("filter": "embedded-hmm", "path": "ancestor")",
          "no ancestors");
  refused(gaussian, "particle-gibbs", R"("particles": 1)", "two particles");
  refused(gaussian, "particle-gibbs", R"("filter": "antithetic", "particles": 2)", "one group");
  refused(gaussian, "particle-gibbs", R"("filter": {"plugin": "antithetic", "guided": true})",
          "recover");
  refused(gaussian, "particle-smoother", R"("method": "trace")", "exact filter");
  refused(volatility, "pmmh", R"("filter": "fully-adapted")", "needs full-adaptation");
  refused(volatility, "pmmh", R"("filter": {"plugin": "mcmc-move", "target": "fully-adapted"})",
          "free form");
  refused(bare, "particle-gibbs", R"("path": "backward")", "transition density");
  refused(bare, "pmmh", R"("filter": "auxiliary")",
          "guided-proposal or look-ahead or full-adaptation");
  refused(bare, "pmmh", R"("filter": {"plugin": "sqmc", "guided": true})", "guided-proposal");
}

TEST_CASE("filters give the known log-likelihoods of the Nile and the pound") {
  const auto nile_file = reference_data("nile.csv");
  const auto pound_file = reference_data("gbpusd.csv");
  if (!nile_file || !pound_file) return;
  const auto check = [](const Rig& rig, const std::string& filter, double exact) {
    const Output output =
        rig.run(R"({"plugin": "filter", "states": false, "filter": )" + filter + "}", {1, 0, 100});
    testing::Tally ratios;
    for (const double value : output.draws.at("log_likelihood")[0])
      ratios.add(std::exp(value - exact));
    testing::Evidence evidence;
    evidence.compare(filter + ": estimate / likelihood", ratios, 1);
    return evidence;
  };
  const Rig nile(
      R"({"model": {"plugin": "linear-gaussian", "transition_sd": 40, "observation_sd": 120,
      "initial_mean": 1000, "initial_sd": 500}})",
      host::read_file(*nile_file));
  CHECK(std::abs(nile.run("filter", {1, 0, 1})["log_likelihood"].mean + 639.738815) < 1e-6);
  CHECK_EVIDENCE(check(nile, R"("bootstrap")", -639.738815));
  const Rig pound(fixed_gbpusd_job, host::read_file(*pound_file));
  CHECK_EVIDENCE(
      check(pound, R"({"plugin": "bootstrap", "particles": 2048})", gbpusd_log_likelihood));
  CHECK_EVIDENCE(check(pound, R"("auxiliary")", gbpusd_log_likelihood));
}

}  // namespace plait::test
