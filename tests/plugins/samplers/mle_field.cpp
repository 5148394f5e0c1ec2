// Sampler mle on published models and data, against other packages' maxima.
#include "tests/cli/fits.hpp"

namespace plait::test {

TEST_CASE("mle: the field's models have their published maxima and standard errors") {
  const auto file = reference_data("../field/gnp.json");
  if (!file) return;
  const Project project;
  // Nearly half of the starts on macro end at lesser peaks, and any seed must pass.
  const auto maximum_of = [&](const std::string& name) {
    project.succeeds(
        fmt::format("plait run '{}' --sampler mle --chains 16 --seed {} --out out --force",
                    (file->parent_path() / (name + ".json")).string(), seed()));
    return Fit(project).summary.search.value().maximum.value();
  };
  // From statsmodels.
  const analyses::Estimate gnp = maximum_of("gnp");
  CHECK(std::abs(gnp.log_likelihood + 181.26339) < 1e-3);
  CHECK(std::abs(gnp.aic() - 380.527) < 2e-3);
  for (const auto& [name, error] :
       {std::pair("phi[1]", 0.120), {"phi[2]", 0.138}, {"phi[3]", 0.107}, {"phi[4]", 0.111}})
    CHECK(std::abs(gnp.standard_error(name) / error - 1) < 0.01);
  // The standard error is from a numerical Hessian in NumPy. statsmodels' default, 0.0414, is from
  // the outer product of the scores.
  const analyses::Estimate macro = maximum_of("macro");
  CHECK(std::abs(macro.log_likelihood + 1516.4449) < 1e-3);
  CHECK(std::abs(macro.standard_error("phi") / 0.03698 - 1) < 0.01);
  // From KFAS.
  const analyses::Estimate gas = maximum_of("gas");
  CHECK(std::abs(gas.log_likelihood - 44.6538) < 1e-3);
  CHECK(gas.on_boundary == std::vector<std::string>{"sd_level"});
  // From a forward recursion in NumPy.
  CHECK(std::abs(maximum_of("elk").log_likelihood + 1877.5787) < 1e-3);
}

TEST_CASE("if2: its guide finds the maximum under a wide start, where a plain swarm is lost") {
  const auto file = reference_data("../field/vans.json");
  if (!file) return;
  const Project project;
  const auto height_by = [&](const std::string& filter) {
    project.succeeds(fmt::format(
        R"(plait run '{}' --set 'sampler={{"plugin": "if2", "filter": "{}", "max_particles": 1024}}' )"
        "--set checks=false --chains 1 --draws 40 --seed {} --out out --force",
        file->string(), filter, seed()));
    return Fit(project).summary.search.value().maximum.value().log_likelihood;
  };
  // From KFAS.
  CHECK(std::abs(height_by("auto") + 530.78) < 0.3);
  CHECK(height_by("bootstrap") < -540);
}

}  // namespace plait::test
