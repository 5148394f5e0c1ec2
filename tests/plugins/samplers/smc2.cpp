#include <doctest/doctest.h>
#include <fmt/format.h>

#include <numeric>

#include "plait/abi/draft/evidence_estimator.hpp"
#include "plait/abi/draft/stepped_pass.hpp"
#include "plait/abi/prior.hpp"
#include "plait/abi/sampler.hpp"
#include "plugins/analyses/common/evidence.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/text_model.hpp"

namespace plait::test {
namespace {

/// The jump at the fifth row mostly calls for tempering.
constexpr const char* surprising_series = "y\n0.9\n-0.6\nNA\n1.3\n4.5\n3\n";

constexpr const char* two_regimes = R"({"model": "hidden-markov", "parameters": {
    "transition_1": [0.9, 0.1], "transition_2": [0.3, 0.7], "mean": [-1, 2], "sd": [0.5, 3]}})";

std::string smc2_with(const std::string& filter, int size, int populations) {
  return fmt::format(
      R"({{"plugin": "smc2", "filter": {}, "size": {}, "populations": {}, "max_moves": 3}})",
      filter, size, populations);
}

std::string with_three_particles(const std::string& filter) {
  return fmt::format(R"({{"plugin": "{}", "particles": 3}})", filter);
}

testing::Evidence check_unbiased(const std::vector<double>& logs, double exact) {
  testing::Tally ratios;
  for (const double each : logs) ratios.add(std::exp(each - exact));
  testing::Evidence evidence;
  evidence.compare("the estimate over the evidence", ratios, 1);
  evidence.require("the test can see an error of a quarter", ratios.standard_error() < 0.05);
  return evidence;
}

/// How often 16 estimates lie within the 50% and the 90% point of Student's t, by their own error.
testing::Evidence check_coverage(const std::vector<double>& logs, double exact, double inflation) {
  constexpr std::ptrdiff_t together = 16;
  const double runs = static_cast<double>(logs.size()) / together;
  testing::Evidence evidence;
  for (const auto& [level, point] : {std::pair(0.5, 0.691), std::pair(0.9, 1.753)}) {
    double covered = 0;
    for (auto first = logs.begin(); first != logs.end(); first += together) {
      const analyses::LogEvidence pooled = analyses::pool_log_estimates({first, first + together});
      covered += std::abs(pooled.estimate - exact) < point * inflation * pooled.se ? 1 / runs : 0;
    }
    MESSAGE("the ", level, " interval, times ", inflation, ", covers ", covered);
    evidence.compare("the coverage", covered, std::sqrt(level * (1 - level) / runs), level);
  }
  return evidence;
}

EvidenceEstimator::Estimate by_importance(Rig& rig, const Output& output,
                                          const std::string& sampler, std::size_t repeat = 0) {
  std::vector<double> draws;
  for (std::size_t k = 0; k < output.draws.begin()->second[0].size(); ++k) {
    for (const PriorTerm& term : rig.problem().prior->terms())
      draws.push_back(term.free ? output.draws.at(term.name)[0][k] : term.value);
  }
  Random random = random_for(sampler + std::to_string(repeat));
  return find<EvidenceEstimator>(*rig.make<Sampler>(sampler))->estimate_evidence(draws, random);
}

}  // namespace

TEST_CASE("a stepped pass gives the same terms whether or not it is put aside") {
  for (const std::string& name : plugin_names("filter", SteppedPass::id)) {
    INFO(name);
    const auto walk = [](const std::string& start, const std::string& move) {
      return text_job(fmt::format(
          "initial {{ {} }} transition {{ {} }} observation {{ y ~ normal(x, 1) }}", start, move));
    };
    const std::map<std::string, std::string> own_models = {
        {"forward", two_regimes},
        {"flat-bootstrap", walk("x ~ flat()", "x ~ normal(x, 1)")},
        {"guided", walk("x = 2", "x ~ poisson(x + 1)")},
        {"deterministic", walk("x = 2", "x = x / 2")}};
    const bool has_own = own_models.contains(name);
    Rig rig(has_own ? own_models.at(name) : vector_gaussian,
            has_own ? "y\n1.8\n-0.9\n0.2\n" : vector_series);
    const auto terms = [&](bool aside) {
      auto filter = rig.make<Filter>(name);
      std::vector<double> logs(3);
      REQUIRE(find<SteppedPass>(*filter)->begin(rig.parameters(), PathMethod::none));
      for (std::size_t row = 0; row < logs.size(); ++row) {
        Random random = random_for(std::to_string(row));
        REQUIRE(find<SteppedPass>(*filter)->extend({&logs[row], 1}, random));
        if (!aside) continue;
        std::vector<double> saved(find<SteppedPass>(*filter)->saved_size());
        find<SteppedPass>(*filter)->save(saved.data());
        filter = rig.make<Filter>(name);
        REQUIRE(find<SteppedPass>(*filter)->restore(rig.parameters(), row + 1, saved.data()));
      }
      return logs;
    };
    const std::vector<double> unbroken = terms(false);
    CHECK(terms(true) == unbroken);
    const auto whole = rig.make<Filter>(name);
    Random unused = {0};
    if (whole->particles() > 0) continue;
    CHECK(std::reduce(unbroken.begin(), unbroken.end()) ==
          doctest::Approx(whole->run({.parameters = rig.parameters()}, unused)).epsilon(1e-12));
  }
}

TEST_CASE("smc2: the evidence is unbiased, with 8 parameter particles of 3 state particles each") {
  const Rig rig(unknown_gaussian, surprising_series);
  const double exact = UnknownGaussianAnswer(surprising_series).log_evidence;
  const auto logs_by = [&](const std::string& filter) {
    const Output output = rig.run(smc2_with(filter, 8, 4000), {1, 0, 1});
    MESSAGE(filter, ": ", output.notes.at("moves"));
    return output.log_evidence;
  };
  CHECK_EVIDENCE(check_unbiased(logs_by(R"("kalman")"), exact));
  for (const char* filter : {"bootstrap", "fully-adapted"})
    CHECK_EVIDENCE(check_unbiased(logs_by(with_three_particles(filter)), exact));
  const Output wrong = rig.run(smc2_with(with_three_particles("forgetful"), 8, 4000), {1, 0, 1});
  testing::Evidence evidence;
  const analyses::LogEvidence pooled = analyses::pool_log_estimates(wrong.log_evidence);
  evidence.compare("the log evidence", pooled.estimate, pooled.se, exact);
  CHECK_REJECTED(evidence);
}

TEST_CASE("smc2: the posterior and the states are those of quadrature, with 3 state particles") {
  const char* const sure_to_temper = "y\n0.9\n-0.6\nNA\n1.3\n6.5\n3\n";
  const Rig rig(unknown_gaussian, sure_to_temper);
  const UnknownGaussianAnswer answer(sure_to_temper);
  const Length length = {2, 0, 12000};
  const Output output = rig.run(smc2_with(with_three_particles("bootstrap"), 600, 16), length);
  CHECK_FALSE(output.notes.at("moves").ends_with(" 0 of them tempered"));
  CHECK_EVIDENCE(answer.check(output));
  CHECK_EVIDENCE(answer.check(rig.run(smc2_with(R"("kalman")", 300, 16), length)));
  CHECK_REJECTED(
      answer.check(rig.run(smc2_with(with_three_particles("forgetful"), 600, 16), length)));
}

TEST_CASE("smc2: the standard error of the evidence covers the truth as often as it should") {
  const Rig rig(unknown_toy, short_series);
  const double exact = UnknownGaussianAnswer().log_evidence;
  const std::vector<double> logs =
      rig.run(smc2_with(with_three_particles("bootstrap"), 30, 16 * 500), {1, 0, 1}).log_evidence;
  CHECK_EVIDENCE(check_coverage(logs, exact, 1));
  CHECK_REJECTED(check_coverage(logs, exact, 0.6));
  CHECK_REJECTED(check_coverage(logs, exact, 1.7));
}

TEST_CASE("importance sampling gives the evidence of a run of pmmh, and its error") {
  Rig rig(unknown_toy, surprising_series);
  const double exact = UnknownGaussianAnswer(surprising_series).log_evidence;
  const std::string sampler = R"({"plugin": "pmmh", "filter": "bootstrap", "particles": 4})";
  const Output output = rig.run("pmmh", {1, 300, 1000});
  testing::Tally ratios;
  testing::Tally squares;
  for (std::size_t repeat = 0; repeat < 60; ++repeat) {
    const auto [log, error] = by_importance(rig, output, sampler, repeat);
    ratios.add(std::exp(log - exact));
    squares.add(std::pow(error * std::exp(log - exact), 2) - std::pow(std::expm1(log - exact), 2));
  }
  testing::Evidence evidence;
  evidence.compare("the estimate over the evidence", ratios, 1);
  evidence.compare("the stated variance less the squared error", squares, 0);
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("the three small published models give their evidence") {
  struct Published {
    std::string text;
    const char* file;
    const char* options;
    double log_evidence;
    double error;
  };
  for (const Published& each :
       std::vector<Published>{{fixture_text("influenza"), "influenza.csv",
                               R"({"data": {"start": "1978-01-21"}})", -65.75, 0.01},
                              {fixture_text("consett"), "consett.csv",
                               R"({"data": {"time": "week", "start": 0}})", -113.23, 0.02},
                              {gallery_text("gompertz"), "parus.csv", "{}", -148.6761, 1e-4}}) {
    const auto file = reference_data(each.file);
    if (!file) return;
    Rig rig(text_job(each.text, each.options), host::read_file(*file));
    const Output output = rig.run(
        R"({"plugin": "smc2", "states": false, "populations": 16, "size": 50})", {1, 0, 800});
    const analyses::LogEvidence pooled = analyses::pool_log_estimates(output.log_evidence);
    const auto [log, error] = by_importance(rig, output, "pmmh");
    MESSAGE(std::string(each.file), ": ", pooled.text(), " and ", log, " (se ", error, ")");
    testing::Evidence evidence;
    evidence.compare("smc2", pooled.estimate, std::hypot(pooled.se, each.error), each.log_evidence);
    evidence.compare("importance sampling", log, std::hypot(error, each.error), each.log_evidence);
    evidence.require("both are precise", std::max(pooled.se, error) < 0.3);
    CHECK_EVIDENCE(evidence);
  }
}

}  // namespace plait::test
