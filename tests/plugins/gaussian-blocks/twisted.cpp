// On a Gaussian model the twisted filter is exact, so the general checks say little of it. These
// use models that are not, with answers by quadrature.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/math/constants.hpp"
#include "tests/support/kernels.hpp"

namespace plait::test {
namespace {

/// The integral of `function` against `dimension` independent standard normals.
template <class Function>
double expectation(std::size_t dimension, Function function) {
  constexpr int points = 61;
  constexpr double step = 0.2;
  std::vector<double> noise(dimension);
  double sum = 0;
  for (int cell = 0; cell < static_cast<int>(std::pow(points, dimension)); ++cell) {
    double weight = 1;
    int rest = cell;
    for (double& u : noise) {
      const int place = rest % points - points / 2;
      u = step * place;
      rest /= points;
      weight *= step * std::exp(-u * u / 2 - log_root_two_pi);
    }
    sum += weight * function(noise);
  }
  return sum;
}

testing::Evidence check_unbiased(Rig& rig, const std::string& spec, double likelihood) {
  const auto filter = rig.make<Filter>(spec);
  Random random = random_for(spec);
  testing::Tally ratios;
  for (int run = 0; run < 40000; ++run) {
    ratios.add(std::exp(filter->run({.parameters = rig.parameters()}, random)) / likelihood);
  }
  testing::Evidence evidence;
  evidence.compare("estimate / likelihood", ratios, 1);
  const double approximate = find<ApproximateLikelihood>(*filter)->approximate(rig.parameters());
  evidence.require("the check could tell the approximation from the likelihood",
                   std::abs(std::exp(approximate) / likelihood - 1) > 5 * ratios.standard_error());
  return evidence;
}

}  // namespace

TEST_CASE("twisted is unbiased for volatility with two particles") {
  Rig rig(
      R"({"model": "stochastic-volatility", "parameters": {"phi": 0.6, "sigma": 0.8, "beta": 0.5}})",
      "y\n0.1\n0.2\n-0.1\n");
  const double likelihood = expectation(3, [](const std::vector<double>& u) {
    const std::array y = {0.1, 0.2, -0.1};
    double density = 1;
    double x = 0;
    for (std::size_t t = 0; t < y.size(); ++t) {
      x = t == 0 ? u[0] : 0.6 * x + 0.8 * u[t];
      const double sd = 0.5 * std::exp(x / 2);
      density *= std::exp(-y[t] * y[t] / (2 * sd * sd) - log_root_two_pi) / sd;
    }
    return density;
  });
  CHECK_EVIDENCE(check_unbiased(rig, R"({"plugin": "twisted", "particles": 2})", likelihood));
  CHECK_EVIDENCE(check_unbiased(
      rig, R"({"plugin": "twisted", "particles": 3, "filter": "bootstrap"})", likelihood));
}

TEST_CASE("twisted is unbiased for a third party's counts and is the default there") {
  Rig rig(R"({"model": "counts"})", "count\n0\n0\n");
  const double likelihood = expectation(3, [](const std::vector<double>& u) {
    const double first = std::exp(-2 + 0.5 * u[0] + u[1]);
    const double second = std::exp(-2 + 0.5 * u[0] + 0.6 * u[1] + u[2]);
    return std::exp(-first - second);
  });
  CHECK_EVIDENCE(check_unbiased(rig, R"({"plugin": "twisted", "particles": 4})", likelihood));
  const Rig telling(R"({"model": "counts"})", "count\n40\n3\n90\n12\n0\n55\n");
  CHECK(telling.run("pmmh", {1, 10, 10}).notes.at("filter").starts_with("twisted"));
}

TEST_CASE("twisted reports filtered states and each row's likelihood") {
  struct Rows final : FilterObserver {
    void observe(const Row& /*row*/, const Generation& generation) override {
      terms.push_back(generation.log_likelihood);
    }
    std::vector<double> terms;
  };
  Rig rig(vector_gaussian, vector_series);
  Random random = random_for("rows");
  Rows exact;
  Rows found;
  rig.make<Filter>("kalman")->run({.parameters = rig.parameters(), .observer = &exact}, random);
  const std::string twisted = R"({"plugin": "twisted", "particles": 100000})";
  rig.make<Filter>(twisted)->run({.parameters = rig.parameters(), .observer = &found}, random);
  for (std::size_t t = 0; t < exact.terms.size(); ++t)
    CHECK(std::abs(found.terms[t] - exact.terms[t]) < 0.02);
  const Output kalman = rig.run("filter", {1, 0, 1});
  const Output particles = rig.run(R"({"plugin": "filter", "filter": )" + twisted + "}", {1, 0, 1});
  for (std::size_t k = 0; k < kalman.states.at("mean").size(); ++k) {
    CHECK(std::abs(particles.states.at("mean")[k] - kalman.states.at("mean")[k]) < 0.03);
  }
}

TEST_CASE("conditional twisted passes are invariant for volatility") {
  Rig rig(unknown_volatility, short_series);
  for (const char* path : {"trace", "backward", "ancestor"}) {
    CHECK_EVIDENCE(check_cycle(
        rig,
        {fmt::format(
            R"({{"plugin": "conditional-filter", "filter": "twisted", "particles": 2, "path": "{}"}})",
            path)},
        5000));
  }
}

TEST_CASE("delayed acceptance gives the posterior that quadrature gives") {
  // One return, so that the posterior of beta is a double integral. A state this noisy makes the
  // approximation poor, and the second stage must make up for it.
  const Rig rig(R"({"model": "stochastic-volatility", "parameters": {"phi": 0, "sigma": 2,
      "beta": {"prior": "normal", "mean": 0, "sd": 0.5, "on": "log"}}})",
                "y\n0.3\n");
  const auto moment = [](int power) {
    return expectation(2, [power](const std::vector<double>& u) {
      const double sd = std::exp(0.5 * u[0] + u[1]);
      return std::exp(power * 0.5 * u[0] - 0.045 / (sd * sd)) / sd;
    });
  };
  const double mean = moment(1) / moment(0);
  const std::string sampler = R"({"plugin": "pmmh", "filter": "twisted", "particles": 2})";
  testing::Evidence evidence;
  rig.run(sampler, {2, 500, 40000})
      .compare(evidence, "beta", mean, std::sqrt(moment(2) / moment(0) - mean * mean));
  CHECK_EVIDENCE(evidence);
  Rig several(unknown_volatility, short_series);
  CHECK(resumes_exactly(several, sampler));
  CHECK(has_text(input_error([&] {
                   several.make<Sampler>(
                       R"({"plugin": "pmmh", "filter": "bootstrap", "delayed_acceptance": true})");
                 }),
                 "no approximate likelihood"));
}

TEST_CASE("pmmh finds the posterior from where the twisted estimates are very noisy") {
  const Rig rig(R"({"model": "stochastic-volatility",
      "parameters": {"phi": {"init": 0.2}, "sigma": {"init": 8}, "beta": 0.7}})",
                host::read_file(source_folder() / "examples/data/eurusd.csv"));
  const Output output =
      rig.run(R"({"plugin": "pmmh", "particles": 4, "states": false})", {4, 1000, 200});
  // The posterior has phi 0.98 (0.01) and sigma 0.12 (0.03).
  CHECK(output["phi"].q05 > 0.9);
  CHECK(output["sigma"].q95 < 0.3);
}

TEST_CASE("a fit that stops short of the mode claims no more than the data allow") {
  Rig rig(R"({"model": "stochastic-volatility", "parameters": {"beta": 0.7}})",
          host::read_file(source_folder() / "examples/data/eurusd.csv"));
  const auto filter = rig.make<Filter>("twisted");
  auto& approximation = *find<ApproximateLikelihood>(*filter);
  const double near_the_best = approximation.approximate(std::vector{0.98, 0.12, 0.7});
  approximation.anchor(std::vector{0.2, 8.0, 0.7});
  for (const double phi : {-0.6, -0.245, 0.2, 0.85}) {
    for (const double sigma : {30.0, 300.0, 1074.0, 2084.0, 1e4}) {
      INFO(phi, " ", sigma);
      CHECK(approximation.approximate(std::vector{phi, sigma, 0.7}) < near_the_best);
    }
  }
}

TEST_CASE("sixteen twisted particles estimate the pound's likelihood well") {
  const auto file = reference_data("gbpusd.csv");
  if (!file) return;
  const Rig rig(fixed_gbpusd_job, host::read_file(*file));
  const Output output =
      rig.run(R"({"plugin": "filter", "filter": "twisted", "particles": 16, "states": false})",
              {1, 0, 2000});
  testing::Tally ratios;
  for (const double value : output.draws.at("log_likelihood")[0])
    ratios.add(std::exp(value - gbpusd_log_likelihood));
  testing::Evidence evidence;
  evidence.compare("estimate / likelihood", ratios, 1);
  CHECK_EVIDENCE(evidence);
  CHECK(output["log_likelihood"].sd < 0.5);
}

}  // namespace plait::test
