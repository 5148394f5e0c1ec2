#include <nlohmann/json.hpp>

#include "tests/cli/long_project.hpp"

namespace plait::test {
namespace {

constexpr const char* panel_text = R"(
covariates { effort }
parameters { level ~ normal(0, 2); noise ~ uniform(0.2, 3) }
initial { x ~ normal(level, 1) }
transition { x ~ normal(level + 0.5 * (x - level), 0.5) }
observation { y ~ normal(x + effort, noise) })";

/// Three sites with their own lengths, starts, gaps and covariates, and their rows mixed.
class PanelProject : public LongProject {
 public:
  PanelProject() {
    write("model.plait", panel_text);
    write("job.json",
          fmt::format(
              R"({{"model": "model.plait", "chains": 2, "warmup": 200, "draws": 200, "seed": {},
        "data": {{"file": "data.csv", "unit": "site", "start": {{"St. Ives": 0}}, "covariates": {{"file": "effort.csv"}}}},
        "parameters": {{"level": {{"per": "unit", "prior": "normal", "mean": "centre", "sd": "spread"}},
                       "centre": {{"prior": "normal", "sd": 2}}, "spread": {{"prior": "exponential", "rate": 1}}}}}})",
              seed()));
    write("data.csv",
          "site,t,y\nSt. Ives,1,0.3\nAyr,3,10.1\nSt. Ives,2,-0.4\nAyr,4,NA\nSt. "
          "Ives,3,0.8\nAyr,5,9.5\n"
          "Ayr,6,10.9\n7,1,-1\n");
    write("effort.csv",
          "site,t,effort\nAYR,0,10\nAYR,20,11\nSt. Ives,0,0\nSt. Ives,20,1\n7,0,0\n7,20,1\n");
  }

  std::string header(const std::string& file) const {
    const std::string text = read(file);
    return text.substr(0, text.find('\n'));
  }

  double cell(const std::string& file, const std::string& line, int column) const {
    return std::stod(succeeds(fmt::format("grep '^{}' {} | cut -d, -f{}", line, file, column)).out);
  }
};

}  // namespace

TEST_CASE("a panel's outputs, forecasts and report go by unit") {
  const PanelProject project;
  project.succeeds("plait run job.json --out out --keep-paths && plait forecast out --steps 2");
  CHECK(project.header("out/draws.csv")
            .starts_with(
                ".chain,.iteration,noise,centre,spread,level[St. Ives],level[Ayr],level[7],"));
  CHECK(project.header("out/last_states.csv").ends_with(",x[St. Ives],x[Ayr],x[7]"));
  CHECK(project.header("out/paths/chain-1.csv").ends_with(R"("x[Ayr,4]","x[7,1]")"));
  CHECK(project.succeeds("cut -d, -f1,2 out/states.csv | tr '\\n' ';'").out ==
        "unit,time;St. Ives,0;St. Ives,1;St. Ives,2;St. Ives,3;Ayr,3;Ayr,4;Ayr,5;Ayr,6;7,1;");
  // Only Ayr's own covariate explains its values.
  CHECK(std::abs(project.cell("out/states.csv", "Ayr,6,", 4)) < 2);
  CHECK(project.cell("out/predictive.csv", "Ayr,6,", 5) > 8);
  CHECK(project.cell("out/forecast.csv", "Ayr,8,observation", 5) > 8);
  CHECK(project.cell("out/forecast.csv", "7,3,observation", 5) < 2);
  CHECK(
      project.succeeds("plait replicate out --series 2")
          .out.starts_with("unit,time,observation,observed,series_1,series_2\nSt. Ives,1,y,0.3,"));
  const std::string report = project.read("out/report.html");
  for (const char* words : {"Parameters by unit", "Ayr: y", "St. Ives: x"})
    CHECK(has_text(report, words));
  project.succeeds("plait report out");
  CHECK(has_text(project.read("out/report.html"), "y in St. Ives"));
  project.succeeds("rm out/forecast.csv out/report.html && plait report out");
  CHECK(project.read("out/report.html") == report);
  project.succeeds(
      "plait run job.json --out pooled --set parameters.spread=0.01 && plait compare out pooled");
  CHECK(has_text(project.read("comparison.csv"), "\npooled,-"));
}

TEST_CASE("a hundred units stay readable") {
  const Project project(
      R"({"model": {"plugin": "linear-gaussian", "transition": 0.5, "transition_sd": 1,
      "observation_sd": 1, "observation_offset": "level", "initial_sd": 1, "initial_mean": 0}, "data": {"file": "many.csv", "unit": "site"},
      "parameters": {"level": {"per": "unit", "prior": "normal", "sd": 1}}, "seed": 1})");
  project.refuses("simulate job.json --steps 12 --out many.csv", {"--units"});
  project.succeeds("plait simulate job.json --steps 12 --units 100 --out many.csv");
  const auto result =
      project.succeeds("plait run job.json --chains 2 --warmup 100 --draws 100 --out out");
  CHECK(std::ranges::count(result.out, '\n') < 12);
  CHECK(std::ranges::count(result.err, '\n') < 15);
  CHECK(
      nlohmann::json::parse(project.read("out/summary.json"))["variables"].contains("level[100]"));
  CHECK(project.read("out/report.html").size() < 1'000'000);
}

TEST_CASE("a panel has a maximum and a profile, in which priors have no part") {
  const PanelProject project;
  const std::string fixed = " --set parameters.noise=1 --set 'parameters.level[St. Ives]=0.25'";
  project.succeeds("plait run job.json --sampler if2 --out out" + fixed);
  const auto maximum =
      nlohmann::json::parse(project.read("out/summary.json"))["maximum"]["parameters"];
  CHECK(maximum.size() == 2);
  // That site has one row, where y - effort is -1.05, with a variance of 2.
  CHECK(maximum["level[7]"].get<double>() == doctest::Approx(-1.05).epsilon(1e-4));
  project.succeeds("plait profile job.json --parameter 'level[7]' --out profile" + fixed);
  const auto interval = nlohmann::json::parse(project.read("profile/summary.json"))["interval"];
  CHECK(interval["upper"].get<double>() ==
        doctest::Approx(-1.05 + 1.96 * std::sqrt(2)).epsilon(0.01));
}

TEST_CASE("a hierarchical panel passes simulation-based calibration") {
  const PanelProject project;
  const auto result = project.succeeds(
      "plait check job.json --calibrate --replicates 300 --set draws=760 --set "
      "sampler.filter=bootstrap "
      "--set sampler.particles=16 --set sampler.states=false");
  CHECK(has_text(result.out, "calibrated for spread"));
  CHECK(has_text(result.out, "calibrated for level[Ayr]"));
}

TEST_CASE("mistakes in a panel's job are named") {
  const PanelProject project;
  const auto refuses = [&](const std::string& change, const std::vector<std::string>& words) {
    project.refuses("run job.json --set '" + change + "'", words);
  };
  refuses("sampler=smc2", {"cannot fit a panel", "filter, if2, mle,"});
  refuses("parameters.level.sd=sprad", {"unknown key \"spread\""});
  refuses("parameters.spread.rate=speed", {"parameters.spread.rate", "\"speed\" is neither"});
  refuses("parameters.unread=1", {"unknown key \"unread\""});
  refuses("parameters.level[Air]=1", {"no unit \"Air\"", "Ayr"});
  refuses("parameters.level.per=site", {"parameters.level.per", "expected \"unit\""});
  refuses("parameters.centre[Ayr]=1", {"is shared", "Add \"per\": \"unit\""});
  refuses("parameters.centre.mean=level", {"level is per unit"});
  refuses("parameters.spread.rate=spread", {"depends on itself"});
  refuses("parameters.level.lower=centre", {"cannot name a parameter"});
  refuses(R"(parameters.noise={"prior": "gamma", "shape": 2, "rate": "level[Ayr]"})",
          {"only shared parameters"});
  refuses("data.start.Air=0", {"data.start", "no unit \"Air\""});
  refuses("data.start.Ayr=4", {"unit \"Ayr\"", "data.start"});
  project.succeeds("sed -i /^7/d effort.csv");
  refuses("seed=1", {"unit \"7\"", "no rows for this unit"});
  Project().refuses(R"(run job.json --set 'parameters.phi={"per": "unit"}')", {"data.unit"});
}

TEST_CASE("a panel's draws do not depend on threads, twenty kills or a full disk") {
  const PanelProject project;
  const std::string run = "run job.json --set sampler.filter=bootstrap --keep-paths";
  project.kill_twenty_times(run + " --threads 1");
  CHECK(project
            .shell("ln -sf /dev/full out/checkpoints/chain-2.ckpt.part && plait resume out "
                   "--checkpoint-seconds 0")
            .status == 1);
  project.check_finishes_as(run);
}

}  // namespace plait::test
