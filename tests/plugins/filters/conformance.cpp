// Every filter that is installed, in every form that it accepts, against the exact answer.
#include "plait/testing/conformance.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/registry/registry.hpp"
#include "plait/abi/model.hpp"
#include "plait/toolkit/path_method.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

constexpr std::size_t runs = 12000;

/// A filter with its defaults, and then with one kind of option changed at a time. Each resampling
/// scheme runs with `few` particles.
std::vector<std::string> variants(const std::string& name, int few) {
  static const std::multimap<std::string, std::string> particular = {
      {"auxiliary", R"("guided": false)"},
      {"auxiliary", R"("look_ahead": false)"},
      {"antithetic", R"("guided": true, "look_ahead": false)"},
      {"antithetic", R"("group": 3)"},
      {"embedded-hmm", R"("pool": "metropolis")"},
      {"embedded-hmm", R"("mean": 0.2, "sd": 1.3)"},
      {"mcmc-move", R"("target": "bootstrap")"},
      {"mcmc-move", R"("target": "auxiliary")"},
      {"mcmc-move", R"("target": "bootstrap", "move": "autoregressive", "step": 0.6)"},
      {"mcmc-move", R"("target": "auxiliary", "move": "autoregressive")"},
      {"mcmc-move", R"("target": "fully-adapted", "move": "autoregressive", "step": 0.8)"},
      {"mcmc-move", R"("move": "independent")"},
      {"bootstrap", R"("ess_interval": 2)"},
      {"twisted", R"("filter": "bootstrap")"},
      {"sqmc", R"("guided": false, "look_ahead": false)"}};
  const host::Manifest& manifest = registry().get("filter", name, "");
  if (manifest.option("particles") == nullptr) return {name};
  std::vector<std::string> specs;
  const auto add = [&](int particles, const std::string& more) {
    specs.push_back(fmt::format(R"({{"plugin": "{}", "particles": {}{}{}}})", name,
                                name == "antithetic" ? 4 : particles, more.empty() ? "" : ", ",
                                more));
  };
  add(2, "");
  for (auto [each, end] = particular.equal_range(name); each != end; ++each) add(3, each->second);
  if (manifest.option("ess_threshold") != nullptr) {
    add(3, R"("ess_threshold": 0.8)");
    add(4, R"("ess_threshold": 0)");
  }
  if (manifest.option("resampling") != nullptr) {
    for (const std::string& scheme : plugin_names("resampling", ConditionalResampling::id)) {
      add(few, fmt::format(R"("resampling": "{}")", scheme));
    }
  }
  return specs;
}

/// `exact` is the same model as `job`, in linear-Gaussian form. Returns how many forms were
/// checked.
std::map<std::string, int> check_all(const char* job, const char* exact, const char* series,
                                     bool conditional) {
  Rig rig(job, series);
  const Rig twin(exact, series);
  const testing::GaussianAnswer answer(twin.problem(), twin.parameters());
  std::map<std::string, int> checked;
  for (const std::string& name :
       plugin_names("filter", conditional ? ConditionalPass::id : FreePass::id)) {
    if (has_text(input_error([&] { rig.make<Filter>(name); }), "lacks")) continue;
    for (const std::string& spec :
         variants(name, static_cast<int>(rig.problem().model->info().states.size()) + 1)) {
      const auto filter = rig.make<Filter>(spec);
      for (const PathMethod method :
           {PathMethod::trace, PathMethod::backward, PathMethod::ancestor}) {
        if (filter->refusal(conditional, method) != nullptr) continue;
        const std::string form = fmt::format("{} with {}", spec, path_method_name(method));
        INFO(form);
        Random random = random_for(form);
        const Pass pass = {.parameters = rig.parameters(), .path = method};
        CHECK_EVIDENCE(conditional
                           ? testing::check_conditional_pass(*filter, pass, answer, runs, random)
                           : testing::check_free_pass(*filter, pass, answer, 2 * runs, random));
        ++checked[name];
      }
    }
  }
  return checked;
}

constexpr const char* banded = R"({"model": "banded-gaussian",
    "parameters": {"a0": 0.5, "a1": 0.2, "sigma": 0.9, "tau": 1.3}})";

}  // namespace

TEST_CASE("every free filter is unbiased on a scalar model with an inexact guide") {
  auto checked = check_all(toy_gaussian, scalar_gaussian, short_series, false);
  for (const char* name :
       {"bootstrap", "auxiliary", "antithetic", "embedded-hmm", "mcmc-move", "sqmc"}) {
    CHECK_MESSAGE(checked[name] > 0, name);
  }
}

TEST_CASE("every free filter is unbiased on a vector model with a partly missing row") {
  auto checked = check_all(banded, banded, vector_series, false);
  CHECK(checked["fully-adapted"] > 0);
  CHECK(checked["kalman"] > 0);
}

TEST_CASE("every conditional filter is invariant on a scalar model with an inexact guide") {
  auto checked = check_all(toy_gaussian, scalar_gaussian, short_series, true);
  for (const char* name : {"bootstrap", "auxiliary", "antithetic", "embedded-hmm", "mcmc-move",
                           "exchangeable", "local"}) {
    CHECK_MESSAGE(checked[name] > 0, name);
  }
}

TEST_CASE("every conditional filter is invariant on a vector model with a partly missing row") {
  auto checked = check_all(banded, banded, vector_series, true);
  CHECK(checked["fully-adapted"] > 0);
  CHECK(checked["kalman"] > 0);
}

TEST_CASE("MCMC moves are exact where a chain spans several packs of particles") {
  Rig rig(banded, vector_series);
  const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
  for (const char* move : {"random-walk", "autoregressive"}) {
    INFO(std::string(move));
    const auto filter = rig.make<Filter>(
        fmt::format(R"({{"plugin": "mcmc-move", "particles": 11, "move": "{}"}})", move));
    Random random = random_for(move);
    const Pass pass = {.parameters = rig.parameters(), .path = PathMethod::backward};
    CHECK_EVIDENCE(testing::check_free_pass(*filter, pass, answer, 2 * runs, random));
    CHECK_EVIDENCE(testing::check_conditional_pass(*filter, pass, answer, runs, random));
  }
}

TEST_CASE("the filter checks reject careless resampling") {
  Rig rig(toy_gaussian, short_series);
  const Rig twin(scalar_gaussian, short_series);
  const testing::GaussianAnswer answer(twin.problem(), twin.parameters());
  Random random = random_for("careless");
  const Pass pass = {.parameters = rig.parameters(), .path = PathMethod::trace};
  const auto greedy = rig.make<Filter>(R"({"plugin": "bootstrap", "particles": 3,
      "resampling": {"plugin": "careless", "greedy": true}})");
  CHECK_REJECTED(testing::check_free_pass(*greedy, pass, answer, 2 * runs, random));
  const auto overwriting =
      rig.make<Filter>(R"({"plugin": "bootstrap", "particles": 2, "resampling": "careless"})");
  CHECK_REJECTED(testing::check_conditional_pass(*overwriting, pass, answer, runs, random));
}

}  // namespace plait::test
