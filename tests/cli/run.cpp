#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/cli/project.hpp"

namespace plait::test {

TEST_CASE("a run writes its files in the documented form") {
  const Project project;
  const auto result = project.shell("plait run job.json --out out");
  REQUIRE_MESSAGE(result.status == 0, result.err);
  CHECK(has_text(result.out, "ess_bulk"));
  CHECK(has_text(result.out, "\nphi "));
  CHECK(has_text(result.err, "warning: The effective sample size (ESS) is below 400"));
  const std::string draws = project.read("out/draws.csv");
  CHECK(draws.starts_with(".chain,.iteration,phi,sigma,log_likelihood,accepted\n1,1,"));
  CHECK(has_text(draws, "\n3,100,"));
  CHECK(std::count(draws.begin(), draws.end(), '\n') == 301);
  CHECK(
      project.read("out/states.csv").starts_with("time,state,mean,sd,q05,q50,q95\n2024-02-28,x,"));
  const auto summary = nlohmann::json::parse(project.read("out/summary.json"));
  for (const char* key :
       {"mean", "sd", "q05", "q50", "q95", "mcse_mean", "ess_bulk", "ess_tail", "rhat"}) {
    CHECK(summary["variables"]["phi"][key].is_number());
  }
  CHECK(summary["seconds"] > 0);
  CHECK_FALSE(summary["warnings"].empty());
  CHECK(project.shell("plait summary out").out == result.out);
}

TEST_CASE("the sample of last states matches the draws and the kept paths") {
  const Project project;
  project.succeeds("plait run job.json --out out --keep-paths --chains 1 --draws 3000");
  CHECK(project.read("out/paths/chain-1.csv")
            .starts_with(".chain,.iteration,x[1],x[2],x[3],x[4]\n1,1,"));
  const std::string sample = project.read("out/last_states.csv");
  CHECK(sample.starts_with(".chain,.iteration,phi,sigma,beta,x\n"));
  CHECK(std::count(sample.begin(), sample.end(), '\n') == 1 + 1500);
  const std::string row = project
                              .shell(
                                  "echo $(grep ^1,2999, out/draws.csv | cut -d, -f1-4),0.7,"
                                  "$(grep ^1,2999, out/paths/chain-1.csv | cut -d, -f6)")
                              .out;
  CHECK(sample.ends_with(row));
}

TEST_CASE("sampler filter gives each row's log-likelihood and effective sample size") {
  const Project project;
  REQUIRE(project
              .shell("plait run job.json --out out --sampler filter --set parameters.phi=0 "
                     "--set parameters.sigma=1e-9 --set sampler.particles=10")
              .status == 0);
  const std::string states = project.read("out/states.csv");
  CHECK(has_text(states, ",log_likelihood,ess\n"));
  // With no volatility the first return is N(0, 0.7^2), and all weights are equal.
  const std::string first = states.substr(0, states.find("\n2024-02-29"));
  const std::size_t last_comma = first.rfind(',');
  CHECK(std::stod(first.substr(last_comma + 1)) == doctest::Approx(10));
  CHECK(std::stod(first.substr(first.rfind(',', last_comma - 1) + 1)) ==
        doctest::Approx(-0.7255289));
}

TEST_CASE("the written job repeats the run, from any folder, unless the data have changed") {
  const Project project(R"({"model": "stochastic-volatility", "data": "data.csv", "draws": 50})");
  REQUIRE(project.shell("plait run job.json && cd job-run && plait run job.json --out ../again")
              .status == 0);
  CHECK(project.read("again/draws.csv") == project.read("job-run/draws.csv"));
  CHECK(project.read("again/job.json") == project.read("job-run/job.json"));
  const auto job = nlohmann::json::parse(project.read("again/job.json"));
  CHECK(has_text(job["sampler"].dump(), R"("resampling":{"plugin":"systematic"})"));
  CHECK(job["parameters"]["phi"]["prior"] == "beta");
  CHECK(job["versions"]["plait"] == PLAIT_VERSION);
  project.write("data.csv", "date,return\n2024-01-01,1\n");
  project.refuses("run again/job.json", {"data.hash", "has changed"});
  CHECK(project.shell("plait run again/job.json --data data.csv --out new").status == 0);
}

TEST_CASE("a seed gives the same files on one thread and on two") {
  const Project project;
  for (const std::string job :
       {"job.json",
        "job.json --sampler filter --set parameters.phi=0.9 --set parameters.sigma=1"}) {
    const std::string run = "plait run " + job + " --force ";
    REQUIRE(project.shell(run + "--threads 1 --out one").status == 0);
    REQUIRE(project.shell(run + "--threads 2 --out two").status == 0);
    REQUIRE(project.shell(run + "--seed 8 --out other").status == 0);
    CHECK(project.read("one/draws.csv") == project.read("two/draws.csv"));
    CHECK(project.read("one/states.csv") == project.read("two/states.csv"));
    CHECK(project.read("one/draws.csv") != project.read("other/draws.csv"));
  }
}

TEST_CASE("a large filter gives the same draws on one thread and on two") {
  const Project project;
  const std::string run =
      "plait run job.json --chains 1 --warmup 0 --draws 5 --set sampler.filter=bootstrap "
      "--set sampler.particles=70001 --threads ";
  REQUIRE(project.shell(run + "1 --out one && " + run + "2 --out two").status == 0);
  CHECK(project.read("one/draws.csv") == project.read("two/draws.csv"));
  CHECK(project.read("one/states.csv") == project.read("two/states.csv"));
}

TEST_CASE("flags swap the algorithm and change any value") {
  const Project project;
  REQUIRE(
      project
          .shell(
              "plait run job.json --out out --quiet --sampler particle-gibbs --chains 1 --draws 7 "
              "--set sampler.filter.resampling=residual --set sampler.particles=5 --set thin=2")
          .status == 0);
  const auto job = nlohmann::json::parse(project.read("out/job.json"));
  CHECK(job["sampler"]["plugin"] == "particle-gibbs");
  CHECK(job["sampler"]["filter"]["particles"] == 5);
  CHECK(job["sampler"]["filter"]["candidates"].back()["resampling"]["plugin"] == "residual");
  const std::string draws = project.read("out/draws.csv");
  CHECK(std::count(draws.begin(), draws.end(), '\n') == 8);
}

TEST_CASE("a run is replaced only with --force, and then wholly") {
  const Project project;
  REQUIRE(project.shell("plait run job.json --out kept").status == 0);
  const std::string draws = project.read("kept/draws.csv");
  const auto refused = project.shell("plait run job.json --out kept --seed 2");
  CHECK(refused.status == 2);
  CHECK(has_text(refused.err, "--force"));
  CHECK(project.shell("plait run job.json --out kept --force --set sampler=nothing").status == 2);
  CHECK(project.read("kept/draws.csv") == draws);
  CHECK(project.shell("plait run job.json --out kept --force --set sampler.states=false").status ==
        0);
  CHECK_FALSE(project.has("kept/states.csv"));
}

TEST_CASE("a fault in a model names the plugin, function, time and parameters") {
  const Project project(R"({"model": "faulty", "data": "data.csv", "sampler": "filter"})");
  for (const auto& [fault, words] : std::map<std::string, std::string>{
           {"nan-state", R"(model "faulty": transition gave NaN)"},
           {"nan-density", "observation_log_density gave NaN"},
           {"infinite-density", "(row 3), with step = 0.5"},
           {"throw", R"(model "faulty": transition threw at time)"}}) {
    const auto result = project.shell("plait run job.json --force --set model.fault=" + fault);
    CHECK(result.status == 1);
    CHECK_MESSAGE(has_text(result.err, words), result.err);
  }
  CHECK(project.shell("plait run job.json --out out --set model.fault=impossible").status == 0);
  CHECK(has_text(project.read("out/draws.csv"), "1,1,-Inf"));
  const auto stuck =
      project.shell("plait run job.json --force --set model.fault=impossible --sampler pmmh");
  CHECK(stuck.status == 1);
  CHECK(has_text(stuck.err, "no place to start"));
}

TEST_CASE("a plugin that throws in a worker thread is named, and the draws so far are kept") {
  const Project project(
      R"({"model": {"plugin": "faulty", "fault": "throw-late"}, "data": "data.csv",
      "chains": 2, "warmup": 0, "draws": 1000, "seed": 7})");
  for (const std::string sampler : {"filter", "pmmh"}) {
    const std::string run =
        "plait run job.json --threads 2 --force --set 'sampler={\"plugin\": \"" + sampler +
        R"(", "particles": 1}')";
    const auto result = project.shell(run + " --out broken");
    CHECK(result.status == 1);
    for (const char* words : {R"(model "faulty": transition threw)", "(row 3), with step = 0.5",
                              "planted in transition", R"(filter "bootstrap")"}) {
      CHECK_MESSAGE(has_text(result.err, words), result.err);
    }
    // They are rows of the run that would have been.
    project.succeeds(run + " --out whole --set model.fault=none");
    CHECK(std::stoi(project.succeeds("wc -l < broken/draws.csv").out) > 1);
    CHECK(project.shell("grep -vxFf whole/draws.csv broken/draws.csv").out.empty());
  }
}

}  // namespace plait::test
