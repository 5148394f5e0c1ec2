// What a text's dimensions say of its places.
#include "plait/abi/places.hpp"

#include <doctest/doctest.h>

#include "plait/abi/likelihood.hpp"
#include "plait/testing/conformance.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/noise.hpp"
#include "tests/support/text_model.hpp"

namespace plait::test {
namespace {

using Positions = std::vector<std::size_t>;

constexpr const char* two_towns = "t,y[A],y[B]\n1,1,2\n2,NA,1\n3,2,0\n";

/// A model of two towns, each with a state x.
std::string towns_job(const std::string& transition, const std::string& more = "",
                      const std::string& observation = "") {
  return text_job(
      R"(
      dimensions { town = ["A", "B"] }
      parameters { rate = 0.3; own[town] = 0.5; second = 0.2 }
      initial { for u in town { x[u] ~ poisson(20) }; )" +
      more + " }\ntransition { " + transition + " }\nobservation { " +
      (observation.empty() ? "for u in town { y[u] ~ normal(x[u] / 10, 1) }" : observation) + " }");
}

const Partition& partition_of(const Rig& rig, std::size_t dimension = 0) {
  return find<Places>(*rig.problem().model)->partitions()[dimension];
}

Positions listed(View<const std::size_t> view) { return {view.begin(), view.end()}; }

bool is_unbiased(const std::string& job) {
  Rig rig(job, two_towns);
  return likelihood_kind(*rig.make<Filter>("block-filter")) == LikelihoodKind::unbiased;
}

constexpr const char* own_walks = "for u in town { x[u] ~ normal(own[u] * x[u], rate) }";

}  // namespace

TEST_CASE("counters, lags and second indices go with their label") {
  const Rig rig(text_job(R"(
      dimensions { town = ["A", "B"]; age = ["young", "old"] }
      counters { C[town] }
      initial { for u in town { for a in age { x[u, a] ~ poisson(5) } } }
      transition {
        for u in town {
          C[u] += x[u, "young"] + lag(x[u, "old"], 2)
          for a in age { x[u, a] ~ poisson(1 + C[u] / 4) }
        }
      }
      observation { for u in town { y[u] ~ poisson(1 + C[u]) } })"),
                two_towns);
  const Partition& towns = partition_of(rig);
  const View<const char* const> names = rig.problem().model->info().states;
  REQUIRE(names.size() > 6);
  for (std::size_t k = 0; k < names.size(); ++k)
    CHECK(has_text(names[k], std::string("[") + towns.labels[towns.states[k]]));
  CHECK(listed(towns.observations) == Positions{0, 1});
  CHECK(has_text(partition_of(rig, 1).obstacle, "no observation has an entry for each age"));
}

TEST_CASE("places are independent only if they share no state and no draw") {
  CHECK(is_unbiased(towns_job(own_walks)));
  CHECK(is_unbiased(
      towns_job("clock += 1; for u in town { x[u] ~ normal(x[u] + clock, 1) }", "clock = 0")));
  for (const char* coupled : {R"(for u in town { x[u] ~ normal(rate * x["A"], 1) })",
                              "let shock ~ normal(0, 1); for u in town { x[u] += shock }",
                              "let shock ~ poisson(2); for u in town { x[u] += shock }",
                              R"(flows { x["A"] -> x["B"] at rate })"}) {
    CHECK_FALSE_MESSAGE(is_unbiased(towns_job(coupled)), std::string(coupled));
  }
  CHECK_FALSE(is_unbiased(towns_job(own_walks, "", "for u in town { y[u] ~ normal(sum(x), 1) }")));
}

TEST_CASE("a coupling that the job fixes at 0 is none, but one that only starts there is") {
  auto job = nlohmann::json::parse(
      towns_job("let pull = rate / 2 * sum(x); for u in town { x[u] ~ normal(x[u] + pull, 1) }"));
  job["parameters"]["rate"] = 0;
  CHECK(is_unbiased(job.dump()));
  job["parameters"]["rate"] = {{"prior", "normal"}, {"mean", 0}, {"sd", 1}, {"init", 0}};
  CHECK_FALSE(is_unbiased(job.dump()));
}

TEST_CASE("a parameter belongs to the place that reads it") {
  constexpr std::size_t shared = Partition::shared;
  const auto owners = [](const std::string& transition) {
    return listed(partition_of(Rig(towns_job(transition), two_towns)).parameters);
  };
  CHECK(owners(own_walks + std::string(R"(; x["B"] += second)")) == Positions{shared, 0, 1, 1});
  CHECK(owners("for u in town { x[u] ~ normal(sum(own), rate) }") ==
        Positions{shared, 0, 1, shared});
  CHECK(owners("for u in town { x[u] ~ normal(own[3 - u], 1) }") ==
        Positions{shared, 1, 0, shared});
}

TEST_CASE("a text that cannot be taken in blocks says why") {
  const auto error = [](const std::string& job) {
    Rig rig(job, two_towns);
    return input_error([&] { rig.make<Filter>("block-filter"); });
  };
  CHECK(has_text(
      error(towns_job("trend ~ normal(trend, 1); for u in town { x[u] += trend }", "trend = 0")),
      "the state trend belongs to no town"));
  CHECK(has_text(error(towns_job(own_walks, "", "y[town] ~ multi_normal(x, [[1, 0.5], [0.5, 1]])")),
                 "one law covers the observations of more than one town"));
}

TEST_CASE("a text's blocks are unbiased, with a block for what has no label") {
  Rig rig(text_job(R"(
      dimensions { town = ["A", "B"] }
      initial { for u in town { x[u] ~ normal(u, 1) }; level ~ normal(0, 1) }
      transition { for u in town { x[u] ~ normal(0.7 * x[u], 0.8) }; level ~ normal(level, 0.5) }
      observation { for u in town { y[u] ~ normal(x[u], 1) }; survey ~ normal(level, 1) })"),
          "t,y[A],y[B],survey\n1,1,2,NA\n2,NA,1,0.5\n3,2,0,1\n");
  const auto filter =
      rig.make<Filter>(R"({"plugin": "block-filter", "by": "town", "particles": 3})");
  CHECK(find<LikelihoodFactors>(*filter)->log_factors().size() == 3);
  CHECK(likelihood_kind(*filter) == LikelihoodKind::unbiased);
  Random random = random_for("a text in blocks");
  CHECK_EVIDENCE(testing::check_free_pass(
      *filter, {.parameters = rig.parameters(), .path = PathMethod::trace},
      testing::GaussianAnswer(rig.problem(), rig.parameters()), 60000, random));
}

TEST_CASE("with local parameters a place moves as the whole model would at that place's values") {
  constexpr std::size_t count = 8;
  const std::array rates = {0.1, 0.9};
  for (const char* transition :
       {"let pull = rate * sum(x); for u in town { x[u] ~ normal(own[u] * x[u] + pull, rate) }",
        "ode(tolerance = 1e-9) { for u in town { x[u]' = -rate * own[u] * x[u] } }"}) {
    INFO(transition);
    const Rig rig(towns_job(transition, "", "for u in town { y[u] ~ normal(x[u], rate) }"),
                  two_towns);
    const Places& places = *find<Places>(*rig.problem().model);
    std::vector<double> parameters = rig.parameters();
    Positions sources(2 * parameters.size(), LocalParameters::fixed);
    sources[0] = 0;
    sources[parameters.size()] = 1;
    const std::unique_ptr<LocalParameters> local(
        places.with_local_parameters(0, parameters, sources));
    BoundModel whole(rig.problem());
    const Row& row = whole.rows()[2];
    std::array<Buffer<>, 7> rooms;
    const Block noise = rooms[6].block(whole.noise(row), count);
    const auto pair = [&](std::size_t k) { return rooms[k].block(2, count); };
    const auto [values, previous, states, logs, expected, expected_logs] =
        std::array{pair(0), pair(1), pair(2), pair(3), pair(4), pair(5)};
    Random random = random_for("local parameters");
    broadcast(rates.data(), values);
    fill_normal(random, previous);
    fill_normal(random, noise);
    local->advance(values, row, previous, noise, states, logs);
    for (std::size_t place = 0; place < 2; ++place) {
      parameters[0] = rates[place];
      whole.bind(parameters);
      whole.move(row, previous, noise, expected);
      places.place_log_densities(0, whole.parameters(), row, expected, expected_logs);
      CHECK(states[place][count - 1] == doctest::Approx(expected[place][count - 1]));
      CHECK(logs[place][count - 1] == doctest::Approx(expected_logs[place][count - 1]));
      CHECK(states[1 - place][count - 1] != doctest::Approx(expected[1 - place][count - 1]));
    }
  }
}

}  // namespace plait::test
