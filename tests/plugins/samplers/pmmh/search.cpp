// The search that comes before `pmmh`, and the moves that it fits.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>

#include "plait/toolkit/mcmc/memory_archive.hpp"
#include "plugins/samplers/common/mixture_moves.hpp"
#include "tests/plugins/samplers/pmmh/bare_chain.hpp"
#include "tests/plugins/samplers/pmmh/broken_run.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

/// Moves by a mixture that fits badly, so that a wrong correction shows.
class PoorlyFitted final : public Implements<Proposal> {
 public:
  PoorlyFitted(const std::vector<double>& shares, bool corrects) : corrects_(corrects) {
    MultivariateNormal narrow(2);
    narrow.assign(std::array{-0.3, -1.0}, std::array{0.6, 0.3, 0.3, 0.5});
    mixture_ = StudentMixture({{1, 0}, {{0, 1, 0.5, 0.02}, {1, 0, -1, 0.3}}},
                              {{0.6, 3, 0, MultivariateNormal(2, 2)}, {0.4, 9, 1, narrow}});
    MemoryArchive::restore({{"shares", shares}}, moves_);
  }

  double propose(View<const double> current, Random& random, View<double> proposed) override {
    const double log_correction = moves_.propose(mixture_, current, random, proposed);
    return corrects_ ? log_correction : 0;
  }

  void set_dimension(std::size_t /*dimension*/) override {}
  void adapt(const Step& /*step*/, const Outcome& /*outcome*/) override {}
  void checkpoint(Archive& /*archive*/) override {}

 private:
  StudentMixture mixture_;
  MixtureMoves moves_;
  bool corrects_;
};

/// A model whose one observation is normal, with no state that matters.
std::string plain_model(const std::string& parameters, const std::string& law) {
  return fmt::format(
      R"({{"model": {{"plugin": "equations", "text": "parameters {{ {} }}\ninitial {{ x ~ normal(0, 1) }}\ntransition {{ x ~ normal(0, 1) }}\nobservation {{ y ~ {} }}"}}}})",
      parameters, law);
}

bool warns(const Output& output, const std::string& words) {
  return std::ranges::any_of(output.warnings,
                             [&](const std::string& each) { return has_text(each, words); });
}

}  // namespace

TEST_CASE("each move by a mixture is exact with two particles, and not without its correction") {
  Rig rig(unknown_toy, short_series);
  const UnknownGaussianAnswer answer;
  const auto filter = rig.make<Filter>(R"({"plugin": "bootstrap", "particles": 2})");
  const auto check = [&](const std::vector<double>& shares, bool corrects) {
    PoorlyFitted proposal(shares, corrects);
    return answer.check(bare_chain(rig, *filter, proposal, corrects ? 100000 : 30000));
  };
  CHECK_EVIDENCE(check({1, 0, 0}, true));
  CHECK_EVIDENCE(check({0, 1, 0}, true));
  CHECK_EVIDENCE(check({0, 0, 1}, true));
  CHECK_REJECTED(check({1, 0, 0}, false));
  CHECK_REJECTED(check({0, 1, 0}, false));
  CHECK_REJECTED(check({0, 0, 1}, false));
}

TEST_CASE("the search names separate modes, and the chains weigh them rightly") {
  // The likelihood is the same at m and -m, and sharp, so the modes' odds are the prior's: e to 1.
  const Rig rig(plain_model("m ~ normal(1, 2)", "normal(m^2 + 0.01 * x, 0.1)"), "y\n4\n4\n");
  Output output = rig.run("pmmh", {4, 1000, 2000});
  CHECK(warns(output, "2 separate modes"));
  for (auto& chain : output.draws.at("m")) {
    for (double& value : chain) value = value > 0 ? 1 : 0;
  }
  testing::Evidence evidence;
  evidence.compare("the share above 0", output["m"].mean, output["m"].mcse_mean,
                   1 / (1 + std::exp(-1.0)));
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("the search follows a curved ridge, and does not take it for several modes") {
  // b given a is normal, with mean a^2 and sd 0.1, and the wide prior of b hardly changes that.
  const Rig rig(
      plain_model("a ~ normal(0, 1); b ~ normal(0, 1000)", "normal(b - a^2 + 0.06 * x, 0.08)"),
      "y\n0\n");
  const Output output = rig.run("pmmh", {4, 2000, 10000});
  CHECK_FALSE(warns(output, "modes"));
  testing::Evidence evidence;
  output.compare(evidence, "a", 0, 1);
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("very vague priors strand no chain") {
  // With a flat prior on the log of sd, the mean is Student t with 11 degrees of freedom.
  const std::string data = "y\n51\n49\n53\n47\n52\n48\n50\n50\n54\n46\n51\n49\n";
  const Rig rig(plain_model("mean ~ normal(0, 100000); sd ~ gamma(0.001, 0.001, on = precision)",
                            "normal(mean + 0.001 * x, sd)"),
                data);
  for (const char* sampler : {R"("pmmh")", R"({"plugin": "pmmh", "filter": "bootstrap"})",
                              R"({"plugin": "pmmh", "search": false})"}) {
    CAPTURE(sampler);
    testing::Evidence evidence;
    rig.run(sampler, {4, 1000, 2000}).compare(evidence, "mean", 50, std::sqrt(62.0 / 12 / 9));
    CHECK_EVIDENCE(evidence);
  }
}

TEST_CASE("pmmh drops an approximation that misleads it, and stays exact with a poor one") {
  const Rig rig(unknown_toy, short_series);
  const UnknownGaussianAnswer answer;
  for (const bool search : {true, false}) {
    CAPTURE(search);
    const auto sampler = [&](const char* slope, const char* delayed) {
      return fmt::format(R"({{"plugin": "pmmh", "search": {}, "delayed_acceptance": {},
          "filter": {{"plugin": "misleading", "particles": 2, "slope": {}}}}})",
                         search, delayed, slope);
    };
    const Output misled = rig.run(sampler("1e10", R"("auto")"), {2, 1000, 20000});
    CHECK(misled.notes.at("filter") == "misleading");
    CHECK_EVIDENCE(answer.check(misled));
    const Output screened = rig.run(sampler("1.5", "true"), {2, 1000, 40000});
    CHECK(screened.notes.at("filter") == "misleading, with delayed acceptance");
    CHECK_EVIDENCE(answer.check(screened));
  }
}

TEST_CASE("a search that finds the likelihood unbounded leaves the chains at the ordinary mode") {
  // One return is 0, so the likelihood rises without end once sigma passes about 35.
  std::string returns = "y\n";
  for (int row = 0; row < 40; ++row) returns += fmt::format("{}\n", std::sin(row * row));
  const Rig rig(R"({"model": "stochastic-volatility", "parameters": {"beta": 0.7}})", returns);
  for (std::size_t repeat = 0; repeat < 20; ++repeat)
    CHECK(rig.run("pmmh", {1, 200, 50}, repeat)["sigma"].mean < 1);
  // No real data are so likely.
  const Rig endless(plain_model("m ~ normal(0, 1)", "custom(1000 + m + 0.01 * x)"), "y\n1\n");
  CHECK(has_text(endless.run("pmmh", {1, 200, 50}).notes.at("search"), "unbounded"));
}

TEST_CASE("the search keeps its best scout's visits, though a worse one was stuck at that point") {
  Visits stuck(2);
  stuck.add({.weight = 8, .position = std::array{0.5, -1.0}});
  for (const auto& levels : {std::array{-900.0, -100.0}, std::array{-100.0, -900.0}}) {
    Visits survey(2);
    for (const double level : levels) survey.append(stuck, level);
    survey.forget_below(-110);
    REQUIRE(survey.size() == 1);
    CHECK(survey[0].level == -100);
    survey.forget_below(-90);
    CHECK(survey.size() == 0);
  }
}

TEST_CASE("after a search pmmh still warns of too few particles") {
  const Rig rig(plain_model("m ~ normal(0, 1)", "normal(m + x, 0.1)"), "y\n1\n-1\n2\n0\n");
  const auto noisy = [&](const std::string& more) {
    const std::string sampler = R"({"plugin": "pmmh", "filter": "bootstrap")" + more + "}";
    return warns(rig.run(sampler, {1, 400, 1}), "very noisy");
  };
  CHECK(noisy(R"(, "particles": 2)"));
  CHECK_FALSE(noisy(""));
}

TEST_CASE("a search and the chain after it resume exactly from any point") {
  Rig rig(unknown_volatility, short_series);
  for (const char* spec : {"pmmh", R"({"plugin": "pmmh", "filter": "bootstrap"})"}) {
    CAPTURE(spec);
    const SavedState unbroken = state_after_search(rig, spec, false);
    CHECK_FALSE(unbroken.at("proposal/survey/mixture/weights").empty());
    CHECK((state_after_search(rig, spec, true) == unbroken));
  }
}

}  // namespace plait::test
