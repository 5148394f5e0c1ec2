// The built-in models on data that their usual defaults do not suit, and failures with their
// causes.
#include "tests/cli/fits.hpp"

namespace plait::test {

TEST_CASE("a level far from zero gets a first state that suits it, and job.json repeats the run") {
  const Case project("level-far-from-zero");
  const Fit fit(project, "");
  // From a grid over the Kalman likelihood, with a flat first state.
  fit.check_mean("transition_sd", 165.0, 0.05);
  fit.check_mean("observation_sd", 13.5, 0.05);
  CHECK(fit.doubts().empty());
  CHECK_SAYS(project.read("out/job.json"), R"("initial_mean": 20915)");
  project.succeeds("plait run out/job.json --out again");
  project.check_same_run("out", "again");
  CHECK_SAYS(Fit(project, "--set model.initial_sd=1000 --draws 1000").doubts(),
             "far out in the model's initial law: gdp is 20915 at time 1990");
}

TEST_CASE("shifting or scaling the data moves the answer with them") {
  struct Model {
    std::string job;
    std::string spread;
    std::function<double(double)> value;
  };
  const auto walk = [](double row) { return 20 * std::sin(row / 9) + 2 * wiggle(row); };
  const std::vector<Model> models = {
      {R"("linear-gaussian", "parameters": {})", "transition_sd", walk},
      {R"({"plugin": "linear-gaussian", "transition": [[1, 1], [0, 1]], "observation": [1, 0],
           "transition_sd": [0, "bend"]})",
       "observation_sd", walk},
      {R"("hidden-markov")", "sd[1]", [](double row) { return wiggle(row) + (row > 40 ? 6 : 0); }},
      {R"("stochastic-volatility", "parameters": {"phi": 0.9, "sigma": 0.3})", "beta", wiggle}};
  for (const Model& model : models) {
    const Project project(R"({"data": "data.csv", "model": )" + model.job + "}");
    const auto fitted = [&](double shift, double scale) {
      project.write("data.csv",
                    column_of(80, [&](double row) { return shift + scale * model.value(row); }));
      return Fit(project, "--chains 2 --warmup 500 --draws 1000");
    };
    const Diagnostics plain = fitted(0, 1)[model.spread];
    for (const auto& [shift, scale] : {std::pair(1e6, 1.0), {0, 1e-6}, {0, 1e6}}) {
      INFO(model.job, " shifted by ", shift, " and scaled by ", scale);
      const Fit fit = fitted(shift, scale);
      if (model.spread == "beta" && shift != 0) {
        CHECK_SAYS(fit.doubts(), "The model is for returns with mean 0");
        continue;
      }
      const Diagnostics moved = fit[model.spread];
      // The priors differ a little, so the answers may too.
      CHECK(std::abs(moved.mean / scale - plain.mean) <
            4.5 * std::hypot(moved.mcse_mean / scale, plain.mcse_mean) + plain.sd / 10);
      CHECK(moved.sd / scale < 2 * plain.sd);
    }
  }
}

TEST_CASE("every model says when its data are constant, missing, or of another size") {
  for (const std::string model : {"linear-gaussian", "banded-gaussian", "hidden-autoregression",
                                  "nonlinear-growth", "hidden-markov", "stochastic-volatility"}) {
    INFO(model);
    const Project project(job_for('"' + model + '"'));
    const std::string brief = std::string("--chains 1 --warmup 100 --draws 100") +
                              (model == "nonlinear-growth" ? " --set sampler.particles=64" : "");
    project.write("data.csv", column_of(30, [](double) { return 7; }));
    CHECK_SAYS(Fit(project, brief).doubts(), "Every value of y is 7");
    project.write("data.csv", "t,y\n1,NA\n2,NA\n3,NA\n");
    CHECK_SAYS(Fit(project, brief).doubts(), "Every observation is missing");
    if (model != "banded-gaussian" && model != "hidden-autoregression") continue;
    project.write("data.csv", column_of(30, [](double row) { return 1e-6 * wiggle(row); }));
    CHECK_SAYS(Fit(project, brief).doubts(), "the model has too much noise");
  }
}

TEST_CASE("a model whose scale is fixed says when the data are shifted, or have a spike") {
  const std::string outbreak = R"("seir", "parameters": {"latent_period": 2, "population": 5000,
      "infectious_period": 3})";
  // With a free growth rate it can leap to any value, and then only the sampler's warnings speak.
  const std::string plankton = R"({"plugin": "plankton", "steps": 2},
      "parameters": {"mu_alpha": 0.7, "sigma_alpha": 0.5})";
  for (const std::string& model : std::vector<std::string>{
           R"("banded-gaussian")", R"("hidden-autoregression")", R"("nonlinear-growth")",
           R"("gaussian-product")", plankton, outbreak}) {
    const Project project(R"({"data": "data.csv", "chains": 1, "warmup": 200, "draws": 200,
        "sampler": {"filter": "bootstrap", "particles": 64}, "model": )" +
                          model + "}");
    for (const bool spike : {false, true}) {
      INFO(model, ", with a spike: ", spike);
      project.write("data.csv", column_of(30, [&](double row) {
                      return std::round(3 + std::abs(wiggle(row))) + (spike && row != 17 ? 0 : 1e6);
                    }));
      const std::string doubts =
          Fit(project, model == outbreak ? "--set data.start=0" : "").doubts();
      CHECK_MESSAGE((has_text(doubts, "far out") || has_text(doubts, "cannot explain") ||
                     has_text(doubts, "does not fit")),
                    doubts);
    }
  }
}

TEST_CASE("absent years and codes for missing values give their exact answers") {
  // The Kalman filter's, with the 16 absent years missing.
  CHECK(std::abs(Fit(Case("absent-years"), "")["log_likelihood"].mean + 18.4834) < 1e-4);
  const Case coded("sentinel-missing");
  CHECK_SAYS(Fit(coded, "--draws 200").doubts(), "set data.missing to -99.99");
  const Fit fit(coded, "--set data.missing=-99.99");
  fit.check_mean("observation_sd", 0.058, 0.001);
  fit.check_mean("transition_sd", 0.75, 0.005);
  CHECK(fit.doubts().empty());
}

TEST_CASE("a run of release 0.1 goes on with the defaults that it began with") {
  const auto resumed = [](const std::string& name, const Project& project) {
    fs::copy(source_folder() / "tests/fixtures/former-defaults" / name, project.path() / "out",
             fs::copy_options::recursive);
    CHECK_FALSE(has_text(project.succeeds("plait resume out --draws 2000").err, "damaged"));
    return Fit(project);
  };
  const Fit level = resumed("level-far-from-zero", Project());
  CHECK(level["transition_sd"].mean > 2000);
  CHECK_SAYS(level.doubts(), "far out in the model's initial law");
  const Fit constant = resumed("covariate-becomes-parameter", Project());
  CHECK(constant["promo"].sd > 100);
  CHECK_SAYS(constant.doubts(), "covariate");
  CHECK(resumed("volatility-regimes-mixed", Project())["sd[1]"].mean > 1);
}

TEST_CASE("linear-gaussian regresses on its covariates, and no parameter takes the name of one") {
  const Fit fit(Case("covariate-ignored"), "--draws 1000");
  CHECK(std::abs(fit["beta_promo"].mean - 20) < 1);
  CHECK(fit["observation_sd"].q95 < 2);
  CHECK(fit.doubts().empty());
  Case("covariate-becomes-parameter").refuses("run job.json", {R"("promo" is a covariate)"});

  // Both regressions, with known coefficients, against data from which they have been taken out.
  const Project project(R"({"data": {"file": "data.csv", "covariates": ["u", "v"]},
      "model": {"plugin": "linear-gaussian", "transition_sd": 1, "observation_sd": 0.5,
                "initial_sd": 2, "transition_regression": [0, 3], "observation_regression": [2, -1]},
      "sampler": "filter", "draws": 1})");
  project.write("data.csv", "y,u,v\n1.5,1,1\n6,0,2\nNA,1,-1\n13,3,1\n");
  const double with = Fit(project, "")["log_likelihood"].mean;
  CHECK_SAYS(project.succeeds("plait check job.json").out, "data are possible");
  for (const std::string filter : {"bootstrap", "fully-adapted"}) {
    const Diagnostics estimate =
        Fit(project, "--draws 50 --set sampler.particles=20000 --set sampler.filter=" +
                         filter)["log_likelihood"];
    CHECK(std::abs(estimate.mean - with) < 4.5 * estimate.sd / std::sqrt(50) + 1e-3);
  }
  project.refuses("run job.json --set model.observation_regression=[0,1]", {R"(covariate "u")"});
  const Project without(R"({"data": "data.csv", "sampler": "filter", "draws": 1, "model":
      {"plugin": "linear-gaussian", "transition_sd": 1, "observation_sd": 0.5, "initial_sd": 2}})");
  without.write("data.csv", "y\n0.5\n2\nNA\n2\n");
  CHECK(with == doctest::Approx(Fit(without, "")["log_likelihood"].mean).epsilon(1e-12));
}

TEST_CASE("hidden-markov is not misled by an outlier, a stray negative count or a fixed row") {
  const Fit outlier(Case("outlier-widens-prior"), "--draws 1000");
  CHECK(outlier["sd[1]"].mean == doctest::Approx(0.73).epsilon(0.02));
  const Case negative("negative-count-switches-emission");
  CHECK_SAYS(negative.succeeds("plait run job.json --draws 100 --out out").out, "row 7 has -3");
  CHECK_SAYS(negative.read("out/job.json"), R"("emission": "gaussian")");
  const Fit fixed(Case("hmm-default-sampler"), "--draws 1000");
  fixed.check_mean("sd[1]", 0.415, 0.002);
  CHECK(fixed.summary.messages.warnings.empty());
}

TEST_CASE("hidden Markov states are ordered by what tells them apart") {
  const Case project("volatility-regimes-mixed");
  const Fit fit(project, "--draws 1000");
  fit.check_mean("sd[1]", 0.29, 0.005);
  fit.check_mean("sd[2]", 2.76, 0.02);
  CHECK(fit.states.over_time("mean", 0).at(5) > 0.95);
  CHECK(fit.states.over_time("mean", 0).at(20) < 0.05);
  CHECK_SAYS(project.read("out/job.json"), R"("order": "sd")");
  CHECK(Fit(project, "--draws 1000 --set model.order=mean")["sd[1]"].mean > 1);
  project.refuses("run job.json --set model.order=3", {"model.order", "from 1 to 2"});

  // Two states share a mean, and two a deviation, so neither can order all three.
  project.write("data.csv", column_of(180, [](double row) {
                  const double noise = wiggle(std::floor(row / 2)) * (std::fmod(row, 2) * 2 - 1);
                  return row < 60 ? 3 * noise : row < 120 ? 20 + 0.3 * noise : 0.3 * noise;
                }));
  const Fit three(project, "--chains 1 --draws 300 --set model.states=3");
  CHECK_SAYS(project.shell("tr -d ' \\n' < out/job.json").out, R"("order":["sd","mean"])");
  CHECK(three["sd[1]"].q50 < three["sd[2]"].q50);
}

TEST_CASE("an alpha of 0 fixes a probability at 0, and the rest keep their exact posterior") {
  const Case chain("left-right-hmm");
  const Fit fit(chain, "--draws 1000");
  // The means of the three stretches of the data.
  for (const auto& [name, mean] :
       {std::pair("mean[1]", 0.179), {"mean[2]", 3.138}, {"mean[3]", 6.298}})
    fit.check_mean(name, mean, 0.005);
  CHECK_FALSE(has_text(chain.read("out/draws.csv"), "transition_1[3]"));
  chain.refuses("run job.json --set parameters.transition_1.alpha=0", {"one must be above 0"});
  chain.refuses("run job.json --set parameters.transition_1.init=[0.5,0.3,0.2]", {"fixes entry 3"});

  // The states are seen. State 2 stays three times and leaves once, so its row is Dirichlet(5, 2).
  const Project seen(R"({"data": "data.csv", "chains": 2, "warmup": 300, "draws": 3000,
      "model": {"plugin": "hidden-markov", "states": 3, "categories": 3, "initial": [1, 0, 0]},
      "parameters": {"emission_1": [1, 0, 0], "emission_2": [0, 1, 0], "emission_3": [0, 0, 1],
        "transition_1": {"prior": "dirichlet", "alpha": [0, 1, 0]}, "transition_3": [1, 0, 0],
        "transition_2": {"prior": "dirichlet", "alpha": [0, 2, 1]}}})");
  seen.write("data.csv", "y\n0\n1\n1\n1\n1\n2\n");
  for (const std::string sampler : {"gibbs", "pmmh"})
    Fit(seen, "--sampler " + sampler).check_mean("transition_2[2]", 5.0 / 7, 0);
}

TEST_CASE("returns of exactly zero are named, and a parameter that runs away is no fault") {
  const Case project("zero-returns");
  const std::string said = project.shell("plait run job.json --out out").err;
  CHECK_SAYS(said, "10 of the 29 returns are exactly 0");
  CHECK_FALSE(has_text(said, "fault in the model"));
  const Fit fit(project, "--set data.missing=0 --draws 2000");
  fit.check_mean("sigma", 0.117, 0.002);
  fit.check_mean("beta", 0.92, 0.01);
  CHECK_FALSE(has_text(fit.doubts(), "exactly 0"));
}

TEST_CASE("the row on which the data become impossible is named, with what was predicted") {
  const std::string row = "time 5 (row 5): the data have y = 0, where the model predicted y = 1.";
  const auto stuck = Case("impossible-row-unnamed").shell("plait run job.json --out out");
  CHECK(stuck.status == 1);
  CHECK_SAYS(stuck.err, row);
  CHECK_FALSE(has_text(stuck.err, "particles"));
  const Case project("filter-minus-inf-silent");
  const Fit fit(project, "");
  CHECK(fit["log_likelihood"].q50 == -infinity);
  CHECK_SAYS(fit.doubts(), row);
  CHECK_SAYS(Fit(project, "--set sampler.filter=bootstrap --set checks=false").doubts(), row);
  // No state can emit it, and the chain has no zeros, so the filter works in batches of rows.
  project.write("data.csv", column_of(300, [](double t) { return t == 279 ? 1 : 0; }));
  CHECK_SAYS(
      Fit(project, "--set parameters.emission_2=[1,0] --set parameters.transition_2=0.5").doubts(),
      "(row 280): the data have y = 1, where the model predicted y = 0.");
}

TEST_CASE("twisted is right where the observations alone hold the state, or says that it is lost") {
  const Case project("twisted-large-sigma");
  // The limit for large sigma is -212.36. A mean of logs is lower by half their variance.
  const Diagnostics found =
      Fit(project, "--draws 50 --set sampler.particles=4096")["log_likelihood"];
  CHECK(found.sd < 0.5);
  CHECK(std::abs(found.mean + found.sd * found.sd / 2 + 212.36) <
        4.5 * found.sd / std::sqrt(50) + 0.1);
  CHECK_SAYS(Fit(project, "--set parameters.beta=1e-100 --set parameters.sigma=1").doubts(),
             "could not find the mode");

  // With independent states the likelihood is a product of integrals. These stand-ins are widened.
  const std::vector<double> returns = {0.4, -1.3};
  project.write("data.csv", "y\n0.4\n-1.3\n");
  double exact = 1;
  for (const double y : returns) {
    double sum = 0;
    for (int step = -5000; step < 5000; ++step) {
      const double x = step / 100.0;
      sum += std::exp(-x * x / 72 - x / 2 - y * y * std::exp(-x) / 2) / 100;
    }
    exact *= sum / (12 * std::numbers::pi);
  }
  const Fit few(project,
                "--draws 20000 --set sampler.particles=3 --set sampler.states=false "
                "--set parameters.phi=0 --set parameters.sigma=6");
  testing::Tally ratio;
  for (const double estimate : few.draws.variables[0].chains[0])
    ratio.add(std::exp(estimate) / exact);
  testing::Evidence evidence;
  evidence.compare("the estimate over the likelihood", ratio, 1);
  CHECK_EVIDENCE(evidence);
}

}  // namespace plait::test
