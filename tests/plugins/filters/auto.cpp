#include <doctest/doctest.h>
#include <fmt/format.h>

#include "plait/abi/approximation.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

std::string among(const std::string& candidates) {
  return R"({"plugin": "auto", "candidates": [)" + candidates + "]}";
}

std::string chosen_for(Rig& rig, const std::string& spec, FilterUse use) {
  const auto filter = rig.make<Filter>(spec);
  filter->suggest_particles(1024);
  choose_filter(*filter, {}, use);
  return find<FilterChoice>(*filter)->chosen();
}

/// Counts of a level that wanders, from a first law with this sd.
std::string wandering_counts(double first_sd, const char* parameter = "sd = 0.05") {
  return fmt::format(R"({{"model": {{"text": "parameters {{ {} }} )"
                     "initial {{ x ~ normal(3, {}) }} transition {{ x ~ normal(x, sd) }} "
                     R"(observation {{ y ~ poisson(exp(x)) }}"}}}})",
                     parameter, first_sd);
}

constexpr const char* some_counts = "y\n21\n17\n25\n19\n23\n28\n22\n26\n31\n24\n27\n20\n";

}  // namespace

TEST_CASE("auto is an exact filter where one fits, unless the job asks for particles") {
  Rig rig(scalar_gaussian, short_series);
  CHECK(likelihood_kind(*rig.make<Filter>("auto")) == LikelihoodKind::exact);
  for (const std::size_t count : {3, 300}) {
    const auto filter =
        rig.make<Filter>(fmt::format(R"({{"plugin": "auto", "particles": {}}})", count));
    CHECK_FALSE(filter->suggest_particles(50));
    choose_filter(*filter, rig.parameters(), FilterUse::estimates);
    CHECK(filter->particles() == count);
  }
  CHECK(rig.make<Filter>(R"({"plugin": "auto", "ess_interval": 2})")->particles() > 0);
  CHECK(has_text(input_error([&] { rig.make<Filter>(R"({"plugin": "auto", "particle": 2})"); }),
                 R"(has no option "particle")"));
  CHECK(has_text(input_error([&] { rig.make<Filter>(among("")); }), "at least one filter"));
}

TEST_CASE("auto takes a far better filter, and keeps the bootstrap filter against an equal one") {
  Rig rig(wandering_counts(1), some_counts);
  CHECK(chosen_for(rig, among(R"("bootstrap", "twisted")"), FilterUse::estimates) == "twisted");
  for (const char* equals : {R"("misleading", "bootstrap")", R"("bootstrap", "bootstrap")"})
    CHECK(chosen_for(rig, among(equals), FilterUse::estimates) == "bootstrap");
}

TEST_CASE("auto rejects a filter that is precise and far too low") {
  Rig rig(wandering_counts(1), some_counts);
  const auto with_gap = [&](double gap, FilterUse use) {
    return chosen_for(
        rig, among(fmt::format(R"({{"plugin": "lost", "gap": {}}}, "bootstrap")", gap)), use);
  };
  for (const FilterUse use : {FilterUse::estimates, FilterUse::chain}) {
    CHECK(with_gap(1000, use) == "bootstrap");
    CHECK(with_gap(5, use) == "bootstrap");
    CHECK(with_gap(-1, use) == "lost");
  }
}

TEST_CASE("filtered states come from plain particles, unless those lose the data") {
  Rig near(wandering_counts(1), some_counts);
  CHECK(chosen_for(near, "auto", FilterUse::plainest) == "bootstrap");
  Rig vague(wandering_counts(1e5), some_counts);
  CHECK(chosen_for(vague, "auto", FilterUse::plainest) == "twisted");
}

TEST_CASE("a copy of auto follows its choice, and its approximation outlasts a plain one") {
  Rig rig(wandering_counts(1), some_counts);
  const auto original = rig.make<Filter>("auto");
  const auto copy = rig.make<Filter>("auto");
  const auto untold = rig.make<Filter>("auto");
  const auto pass = [&](Filter& filter) {
    Random random = random_for("a copy");
    return filter.run({.parameters = rig.parameters()}, random);
  };
  CHECK(choose_filter(*original, rig.parameters(), FilterUse::plainest));
  original->suggest_particles(48);
  untold->suggest_particles(48);
  follow_filter(*copy, *original);
  CHECK(pass(*copy) == pass(*original));
  CHECK(pass(*untold) != pass(*original));
  CHECK(find<ApproximateLikelihood>(*original)->approximate(rig.parameters()) ==
        doctest::Approx(pass(*untold)).epsilon(0.01));
}

TEST_CASE("with no values given, auto tries its filters near the posterior") {
  // The first filter is sound only where the data put sd, which is far out in its prior.
  Rig rig(wandering_counts(1, "sd ~ log_normal(4, 1.5)"), some_counts);
  const auto sound_below = [&](double bound) {
    return chosen_for(
        rig, among(fmt::format(R"({{"plugin": "lost", "above": {}}}, "bootstrap")", bound)),
        FilterUse::chain);
  };
  CHECK(sound_below(1) == "lost");
  CHECK(sound_below(0) == "bootstrap");
}

}  // namespace plait::test
