// The iterated block filter, against the exact maximum.
#include <doctest/doctest.h>

#include "plait/abi/filter.hpp"
#include "plait/abi/prior.hpp"
#include "plait/toolkit/text/words.hpp"
#include "tests/support/ring.hpp"
#include "tests/support/text_model.hpp"

namespace plait::test {
namespace {

constexpr const char* ring_priors = R"({"keep": {"prior": "uniform", "lower": -1, "upper": 1},
    "sd": {"prior": "uniform", "lower": 0.2, "upper": 3},
    "level": {"prior": "normal", "mean": 0, "sd": 1}, "coupling": 0})";

std::string ring_search(const char* filter, int particles = 512) {
  return fmt::format(R"({{"plugin": "mle", "filter": "{}", "particles": {}, "states": false}})",
                     filter, particles);
}

std::vector<double> end_point(const Rig& rig, const std::string& sampler, std::size_t draws) {
  const Output output = rig.run(sampler, {1, 0, draws});
  std::vector<double> values;
  for (const PriorTerm& term : rig.problem().prior->terms())
    values.push_back(term.free ? output.draws.at(term.name)[0].back() : term.value);
  return values;
}

/// Of the exact log-likelihood at a search's end point, below the exact maximum.
double search_shortfall(Rig& rig, const std::string& sampler, std::size_t draws) {
  Random random = random_for("an exact pass");
  const auto exact = [&](const std::vector<double>& parameters) {
    return rig.make<Filter>("kalman")->run({.parameters = parameters}, random);
  };
  return exact(end_point(rig, ring_search("kalman"), 100)) - exact(end_point(rig, sampler, draws));
}

/// Half the 95% point of chi-squared with one degree of freedom. An end point that is so near lies
/// within the interval of every parameter.
constexpr double within_every_interval = 1.92;

}  // namespace

TEST_CASE("the iterated block filter finds shared and own parameters of a model in C++") {
  Rig rig(
      fmt::format(R"({{"model": "ring", "parameters": {}}})", ring_priors),
      ring_csv({.sites = 4, .rows = 60, .coupling = 0, .missing = 0.7}, random_for("C++ ring")));
  CHECK(search_shortfall(rig, ring_search("block-filter"), 80) < within_every_interval);
  CHECK(resumes_exactly(rig, ring_search("block-filter", 20), 0));
}

TEST_CASE("the iterated block filter finds the coupling of a text, where a plain swarm is lost") {
  Rig rig(text_job(fixture_text("ring"), R"({"model": {"constants": {"K": 30}},
                                             "parameters": {"level": 0, "sd": 1}})"),
          ring_csv({.sites = 30, .rows = 40, .coupling = 0.1}, random_for("text ring")));
  const double blocked = search_shortfall(rig, ring_search("block-filter"), 80);
  const double plain = search_shortfall(rig, ring_search("bootstrap"), 80);
  CHECK(blocked < within_every_interval);
  CHECK(plain > within_every_interval);
}

TEST_CASE("the blocks agree on a shared parameter by their information, not by their number") {
  // One site is seen on every row, and lies near 0. Five are seen twice, and lie near 1.
  std::string csv = "t,y1,y2,y3,y4,y5,y6\n";
  for (int row = 0; row < 100; ++row)
    csv += fmt::format("{},0{}\n", row, row % 50 == 25 ? ",1,1,1,1,1" : ",NA,NA,NA,NA,NA");
  Rig rig(text_job(R"(
      dimensions { site = 1:6 }
      parameters { level ~ normal(0, 1) }
      initial { for u in site { x[u] ~ normal(0, 0.3) } }
      transition { for u in site { x[u] ~ normal(0, 0.3) } }
      observation { for u in site { y[u] ~ normal(level + x[u], 1) } })"),
          csv);
  const double standard_error = std::sqrt(1.09 / 110);
  const double found = end_point(rig, ring_search("block-filter", 2048), 80)[0];
  CHECK(std::abs(found - 10.0 / 110) < standard_error / 2);
}

TEST_CASE("a fit in blocks is checked by label, and what rests on it says that it is approximate") {
  const Sandbox box;
  box.write("ring.plait", fixture_text("ring"));
  box.write("ring.csv", ring_csv({.sites = 10, .rows = 12}, random_for("a fit in blocks")));
  box.write("job.json", R"({"model": "ring.plait", "data": {"file": "ring.csv", "time": "t"},
      "parameters": {"level": 0, "sd": 1}, "seed": 1, "chains": 1, "draws": 10,
      "sampler": {"plugin": "mle", "filter": "block-filter", "max_particles": 300}})");
  for (const char* command :
       {"run job.json --threads 1 --out one", "run job.json --threads 3 --out three",
        "forecast one --steps 1", "compare one three",
        "profile job.json --parameter coupling --points 8"}) {
    const Sandbox::Result result = box.shell(std::string("plait ") + command);
    CHECK_MESSAGE(result.status == 0, result.err);
    CHECK_MESSAGE(has_text(result.out + result.err, "results are approximate"),
                  std::string(command));
  }
  for (const std::string table : {"/draws.csv", "/states.csv", "/predictive.csv"})
    CHECK((box.read("one" + table) == box.read("three" + table)));
  // On the first row each site is normal about 0, with a variance of 2.
  const std::vector<std::string> lines = split(box.read("one/predictive.csv"), '\n');
  for (std::size_t site = 1; site <= 10; ++site) {
    const std::vector<std::string> cells = split(lines.at(site), ',');
    const double y = std::stod(cells.at(2));
    const double exact = -y * y / 4 - std::log(4 * std::numbers::pi) / 2;
    // The relative variance of a weight, from the integral of its square.
    const double variance = 2 / std::sqrt(3.0) * std::exp(y * y / 6) - 1;
    CHECK(std::abs(std::stod(cells.back()) - exact) < 5 * std::sqrt(variance / 256));
  }
}

}  // namespace plait::test
