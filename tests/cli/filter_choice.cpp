// The default filter in whole commands, and the checks of a run's own filter.
#include "tests/cli/fits.hpp"
#include "tests/cli/text_project.hpp"

namespace plait::test {
namespace {

/// A level and a fixed effect, each from a law so wide that no plain particle comes near the data.
TextProject vague_counts(const std::string& parameter) {
  return {"parameters { " + parameter + R"( }
      initial { level ~ normal(0, 300); effect ~ normal(0, 300) }
      transition { level ~ normal(level, sd); effect = -effect }
      observation { y ~ poisson(exp(level + effect)) })",
          column_of(60, [](double row) {
            const double mean = std::fmod(row, 2) == 0 ? 30 : 15;
            return std::round(mean + std::sqrt(mean) * wiggle(row));
          })};
}

TextProject noisy_level() {
  return {R"(parameters { mean ~ normal(0, 1) }
      initial { x ~ normal(0, 0.3) }  transition { x ~ normal(0.5 * x, 0.3) }
      observation { y ~ student_t(5, mean + x, 1) })",
          column_of(20, wiggle)};
}

}  // namespace

TEST_CASE("every sampler's default filter follows data that the bootstrap filter loses") {
  const TextProject project = vague_counts("sd = 0.02");
  const double right = project.likelihood("--set sampler.filter=twisted");
  for (const std::string sampler : {"filter", "particle-smoother"}) {
    const Fit fit(project, "--draws 10 --sampler " + sampler);
    CHECK(std::abs(fit["log_likelihood"].mean - right) < 0.5);
    CHECK(project.said(R"("filter": "twisted")"));
    CHECK(fit.doubts() == "");
  }
  CHECK(Fit(project, "--sampler particle-gibbs --chains 1 --warmup 50 --draws 300").doubts() == "");
  CHECK(project.said(R"("filter": "twisted")"));
  project.succeeds("plait run job.json --sampler filter --draws 3 --out first");
  project.succeeds("plait run first/job.json --threads 1 --out again");
  project.check_same_run("first", "again");
}

TEST_CASE("the default filter gives KFAS's likelihood of the van drivers, and no false misfit") {
  const auto data = reference_data("vans.csv");
  if (!data) return;
  const Project project(fmt::format(
      R"({{"model": "{}", "data": "{}", "parameters": {{"sd_level": 0.0245}}, "sampler": "filter"}})",
      (source_folder() / "tests/fixtures/equations/field/vans.plait").string(), data->string()));
  const Fit fit(project, "--draws 4");
  // That is Laplace's approximation, which is good to a few hundredths here.
  CHECK(std::abs(fit["log_likelihood"].mean + 530.78) < 0.1);
  CHECK(fit.doubts() == "");
}

TEST_CASE("a smoother whose rows never change says so, and by default has an exact filter") {
  const TextProject project(R"(
      initial { level ~ normal(0, 1000); slope ~ normal(0, 1000) }
      transition { level = level + slope; slope ~ normal(slope, 0.01) }
      observation { y ~ normal(level, 0.1) })",
                            column_of(40, [](double row) { return row / 10 + wiggle(row) / 10; }));
  const std::string flags = "--sampler particle-gibbs --chains 1 --warmup 20 --draws 300";
  CHECK(Fit(project, flags).doubts() == "");
  CHECK(project.said(R"("filter": "kalman")"));
  CHECK_SAYS(Fit(project, flags + " --set sampler.filter=bootstrap").doubts(),
             "hardly ever changed");
}

TEST_CASE("a run warns where its filter is far below another") {
  const TextProject project = noisy_level();
  const auto doubts_with = [&](const std::string& options) {
    return Fit(project,
               "--sampler pmmh --chains 1 --warmup 150 --draws 1000 --set "
               "'sampler.filter={\"plugin\": \"lost\", \"particles\": 64, " +
                   options + "}'")
        .doubts();
  };
  CHECK(doubts_with(R"("gap": 0)") == "");
  CHECK_SAYS(doubts_with(R"("gap": 30)"), R"(Filter "lost" is far too low amid the draws)");
  // The chain never enters that half of the posterior.
  CHECK_SAYS(doubts_with(R"("above": 0)"), "far too low at one end of the draws of mean");
  CHECK_SAYS(
      Fit(vague_counts("sd = 0.02"), "--sampler filter --draws 2 --set sampler.filter=bootstrap")
          .doubts(),
      "too low");
}

TEST_CASE("a panel's units choose their filters alike on any threads and across a resume") {
  std::string data = "unit,y\n";
  for (int row = 0; row < 30; ++row)
    data += fmt::format("{},{}\n", row / 15, row < 15 ? std::round(9e4 + 3e3 * wiggle(row)) : 0);
  const TextProject project(R"(parameters { sd ~ log_normal(-3, 0.3) }
      initial { x ~ normal(3, 4) }  transition { x ~ normal(x, sd) }
      observation { y ~ poisson(exp(x) + 0.1) })",
                            data, R"("unit": "unit")");
  const std::string run = "plait run job.json --chains 2 --warmup 100 ";
  project.succeeds(run + "--draws 40 --threads 1 --out whole");
  project.succeeds(run + "--draws 10 --threads 2 --out parts && plait resume parts --draws 40");
  project.check_same_run("whole", "parts");
  CHECK_SAYS(project.read("whole/summary.json"), "twisted");
}

}  // namespace plait::test
