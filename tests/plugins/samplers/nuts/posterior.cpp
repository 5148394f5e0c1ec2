// The sampler on jobs with exact answers.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "hamiltonian/trajectory.hpp"
#include "plait/abi/draft/evidence_estimator.hpp"
#include "plait/abi/sampler.hpp"
#include "posterior/target.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/text_model.hpp"

namespace plait::test {
namespace {

/// White noise about each site's level, under a hierarchy.
std::string sites_job(const std::string& level = R"("normal", "mean": "centre", "sd": "spread")") {
  return R"({"model": {"plugin": "linear-gaussian", "transition": 0, "transition_sd": 0.3,
      "observation_offset": "level", "observation_sd": "sd", "initial_mean": 0, "initial_sd": 0.3},
      "data": {"unit": "site"}, "parameters": {
      "sd": {"prior": "uniform", "lower": 0.2, "upper": 2},
      "centre": {"prior": "uniform", "lower": 1, "upper": 4},
      "spread": {"prior": "exponential", "rate": 1},
      "level": {"per": "unit", "prior": )" +
         level + "}}}";
}

struct Sites {
  /// Draws the parameters from the prior of `sites_job`, but for any that are given.
  Sites(std::size_t units, std::size_t rows, Random& random, double spread = not_a_number) {
    truth["sd"] = 0.2 + 1.8 * random.uniform();
    truth["centre"] = 1 + 3 * random.uniform();
    truth["spread"] = std::isnan(spread) ? -std::log(random.uniform()) : spread;
    for (std::size_t unit = 0; unit < units; ++unit) {
      const double level = truth["centre"] + truth["spread"] * random.normal();
      truth[fmt::format("level[s{}]", unit)] = level;
      for (std::size_t row = 0; row < rows; ++row)
        csv +=
            fmt::format("s{},{}\n", unit, level + std::hypot(0.3, truth["sd"]) * random.normal());
    }
  }

  std::map<std::string, double> truth;
  std::string csv = "site,y\n";
};

/// Simulation-based calibration (Talts and others, 2018): the truth's rank among the draws is
/// uniform. The draws are thinned, so that they are all but independent.
testing::Evidence calibration(int fits, const std::function<Output(Rig&, int)>& fit) {
  constexpr std::size_t thin = 5;
  Random random = random_for("calibration");
  std::map<std::string, std::array<testing::Tally, 2>> moments;
  double count = 0;
  for (int index = 0; index < fits; ++index) {
    const Sites sites(3, 2, random);
    Rig rig(sites_job(), sites.csv);
    const Output output = fit(rig, index);
    for (const auto& [name, truth] : sites.truth) {
      const std::vector<double>& draws = output.draws.at(name)[0];
      double below = count = 0;
      for (std::size_t k = thin - 1; k < draws.size(); k += thin, ++count)
        below += draws[k] < truth ? 1 : 0;
      moments[name][0].add(below / count);
      moments[name][1].add(std::pow(below / count - 0.5, 2));
    }
  }
  testing::Evidence evidence;
  for (const auto& [name, tallies] : moments) {
    evidence.compare("the mean rank of " + name, tallies[0], 0.5);
    evidence.compare("the spread of the ranks of " + name, tallies[1], (count + 2) / (12 * count));
  }
  return evidence;
}

/// The same chain, but its density leaves out the Jacobian of the rescaling.
Output fit_without_jacobian(Rig& rig, int index) {
  const auto filter = rig.make<Filter>("kalman");
  nuts::Target target(rig.problem(), *filter);
  const auto density = [&](Site& site) {
    target.evaluate(site);
    if (site.possible()) site.log_density = target.posterior().point().log_target();
  };
  const Metric metric(target.dimension(), false);
  nuts::Trajectory trajectory(density, metric, target.dimension(), 3);
  Site site(target.dimension());
  density(site);
  Random random = random_for(std::to_string(index));
  const Prior& prior = *rig.problem().prior;
  std::vector<double> parameters(prior.terms().size());
  Output output;
  for (int step = 0; step < 50; ++step) {
    trajectory.move(site, 0.25, random);
    prior.constrain(target.position_of(site), parameters);
    for (std::size_t k = 0; k < parameters.size(); ++k) {
      output.draws[prior.terms()[k].name].resize(1);
      output.draws[prior.terms()[k].name][0].push_back(parameters[k]);
    }
  }
  return output;
}

/// A state that nothing reads, so that the likelihood is exact.
constexpr const char* coin =
    " initial { z ~ categorical([0.5, 0.5]) } transition { z ~ categorical([0.5, 0.5]) } ";

bool warns_of(const Output& output, const std::string& part) {
  return std::ranges::any_of(output.warnings,
                             [&](const std::string& warning) { return has_text(warning, part); });
}

}  // namespace

TEST_CASE("nuts: parameters and states are those of quadrature, with any metric and start") {
  const Rig rig(unknown_gaussian, short_series);
  const UnknownGaussianAnswer answer;
  for (const char* sampler : {"nuts", R"({"plugin": "nuts", "metric": "diagonal"})",
                              R"({"plugin": "nuts", "search": false})"})
    CHECK_EVIDENCE(answer.check(rig.run(sampler, {2, 200, 4000})));
  CHECK_EVIDENCE(answer.check(rig.run("nuts", {2, 0, 4000})));
}

TEST_CASE("nuts: a hierarchical fit is calibrated, and one with no Jacobian is not") {
  CHECK_EVIDENCE(calibration(200, [](Rig& rig, int index) {
    return rig.run(R"({"plugin": "nuts", "states": false})", {1, 50, 50}, index);
  }));
  CHECK_REJECTED(calibration(100, fit_without_jacobian));
}

TEST_CASE("nuts: the rescaled density has the gradient of its differences") {
  Random random = random_for("rescaled");
  for (const char* level : {R"("normal", "mean": "centre", "sd": "spread")",
                            R"("gamma", "shape": "centre", "rate": "spread")",
                            R"("normal", "mean": "centre", "sd": "spread", "lower": 0)"}) {
    Rig rig(sites_job(level), Sites(3, 4, random).csv);
    const auto filter = rig.make<Filter>("kalman");
    nuts::Target target(rig.problem(), *filter);
    REQUIRE(target.rescaling().leaves().size() == 3);
    std::vector<Site> sites(6, Site(target.dimension()));
    for (Site& site : sites) {
      for (double& coordinate : site.coordinates) coordinate = 0.5 * random.normal();
    }
    Site site = sites[0];
    const VectorXd position = target.position_of(site);
    target.rescale(sites, site);
    CHECK(target.position_of(site).isApprox(position, 1e-10));
    for (Eigen::Index k = 0; k < target.dimension(); ++k) {
      const auto height_at = [&](double shift) {
        Site shifted = site;
        shifted.coordinates[k] += shift;
        target.evaluate(shifted);
        return shifted.log_density;
      };
      CHECK(site.gradient[k] ==
            doctest::Approx((height_at(1e-5) - height_at(-1e-5)) / 2e-5).epsilon(1e-4));
    }
  }
}

TEST_CASE("nuts: a hierarchy mixes whether its units barely differ or differ much") {
  Random random = random_for("funnel");
  for (const double spread : {0.001, 0.3, 3.0}) {
    const Rig rig(sites_job(), Sites(12, 8, random, spread).csv);
    const Output output = rig.run(R"({"plugin": "nuts", "states": false})", {2, 200, 500});
    for (const char* name : {"sd", "centre", "spread", "level[s0]"})
      CHECK(output[name].ess_bulk > 100);
    CHECK(output["divergent"].mean < 0.02);
    CHECK(output["leapfrog_steps"].mean < 20);
    CHECK(output.draws.contains("accepted_units"));
  }
}

TEST_CASE("nuts: it finds separate modes, says so, and gives each its mass") {
  // The data fix only the square of `root`, so the prior's odds at 2 and -2 weigh the modes.
  const Rig rig(text_job(R"(parameters { root ~ normal(0.25, 2) }
      initial { x ~ normal(0, 0.01) } transition { x ~ normal(0, 0.01) }
      observation { y ~ normal(root^2 + x, 0.05) })"),
                "y\n4\n4\n");
  Output output = rig.run("nuts", {4, 100, 1000});
  CHECK(warns_of(output, "2 separate modes of the posterior: near root = "));
  const double share = 1 / (1 + std::exp(-0.25));
  testing::Evidence evidence;
  evidence.compare("root", output["root"].mean, output["root"].mcse_mean, 4 * share - 2);
  CHECK_EVIDENCE(evidence);
  CHECK(output["root"].rhat < 1.05);
}

TEST_CASE("nuts: a posterior that presses on a wall is walked over") {
  // Above the largest value, `top` has a Pareto law of index 19.
  std::string csv = "y\n2\n";
  for (int row = 1; row < 20; ++row) csv += "1\n";
  Rig rig(text_job(std::string("parameters { top ~ uniform(0, 20); idle ~ normal(0, 1) }") + coin +
                   "observation { y ~ uniform(0, top) }"),
          csv);
  const Output output = rig.run("nuts", {2, 200, 2000});
  CHECK(output.notes.contains("random walk"));
  testing::Evidence evidence;
  output.compare(evidence, "top", 2 * 19 / 18.0, 2 / 18.0 * std::sqrt(19 / 17.0));
  output.compare(evidence, "idle", 0, 1);
  CHECK_EVIDENCE(evidence);
  CHECK(output["idle"].ess_bulk > 400);
  CHECK(resumes_exactly(rig, "nuts", 100));
}

TEST_CASE("nuts: what cannot be computed is rejected") {
  // Nothing is learnt of `a`, but that it is positive.
  const Rig rig(text_job(std::string("parameters { a ~ normal(0, 1) }") + coin +
                         "observation { y ~ normal(1e-9 * sqrt(a), 1) }"),
                "y\n0\n");
  testing::Evidence evidence;
  rig.run("nuts", {2, 100, 2000})
      .compare(evidence, "a", std::sqrt(2 / std::numbers::pi), std::sqrt(1 - 2 / std::numbers::pi));
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("nuts: it warns of a likelihood with steps, and crosses them") {
  const Rig rig(text_job(std::string("parameters { a ~ uniform(0, 2) }") + coin +
                         "observation { y ~ normal(floor(a), 1) }"),
                "y\n1.5\n");
  const Output output = rig.run("nuts", {2, 100, 1000});
  CHECK(warns_of(output, "may have steps in a,"));
  testing::Evidence evidence;
  evidence.compare("a", output["a"].mean, output["a"].mcse_mean, 0.5 + 1 / (1 + std::exp(-1)));
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("nuts: its draws give the evidence of 40 parameters") {
  constexpr int count = 40;
  Random random = random_for("evidence");
  std::string names;
  std::string values;
  double exact = 0;
  for (int k = 1; k <= count; ++k) {
    const double y = std::sqrt(1.25) * random.normal();
    names += fmt::format("{}y[{}]", k > 1 ? "," : "", k);
    values += fmt::format("{}{}", k > 1 ? "," : "", y);
    exact -= (y * y / 1.25 + std::log(2 * std::numbers::pi * 1.25)) / 2;
  }
  Rig rig(text_job(std::string("parameters { b[40] ~ normal(0, 1) }") + coin +
                   "observation { for k in 1:40 { y[k] ~ normal(b[k], 0.5) } }"),
          names + "\n" + values + "\n");
  const Output output = rig.run("nuts", {1, 100, 2000});
  std::vector<double> draws;
  for (std::size_t row = 0; row < 2000; ++row) {
    for (const PriorTerm& term : rig.problem().prior->terms())
      draws.push_back(output.draws.at(term.name)[0][row]);
  }
  const auto [log, error] =
      find<EvidenceEstimator>(*rig.make<Sampler>("pmmh"))->estimate_evidence(draws, random);
  testing::Evidence evidence;
  evidence.compare("the log evidence", log, error, exact);
  CHECK_EVIDENCE(evidence);
  CHECK(error < 0.05);
}

TEST_CASE("nuts: it resumes exactly") {
  Rig series(unknown_gaussian, short_series);
  CHECK(resumes_exactly(series, "nuts", 100));
  Random random = random_for("resume");
  Rig panel(sites_job(), Sites(3, 3, random).csv);
  CHECK(resumes_exactly(panel, R"({"plugin": "nuts", "metric": "diagonal"})", 100));
}

TEST_CASE("nuts: with no free parameter it draws the states") {
  const Rig rig(scalar_gaussian, short_series);
  CHECK(rig.run("nuts", {1, 10, 50}).states.at("sd")[0] > 0.1);
}

TEST_CASE("nuts: it refuses a likelihood that is only estimated") {
  Rig rig(unknown_volatility, short_series);
  CHECK(has_text(input_error([&] { rig.make<Sampler>("nuts"); }), "needs an exact likelihood"));
}

}  // namespace plait::test
