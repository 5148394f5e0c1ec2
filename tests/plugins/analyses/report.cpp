// `report`, `compare`, and the stated limits.
#include "tests/cli/fits.hpp"
#include "tests/cli/project.hpp"

namespace plait::test {

TEST_CASE("Chromium draws the report and a column named like a tag stays text") {
  const Project project;
  if (project.shell("command -v chromium").status != 0) {
    fmt::print("skipped: this system has no Chromium\n");
    return;
  }
  project.write("data.csv", "t,<script>\n1,0.4\n2,-1.2\n3,0.1\n4,0.9\n");
  project.succeeds("plait run job.json --out out --sampler particle-gibbs");
  fs::copy(source_folder() / "tests/fixtures/pages/inspect.html", project.path());
  // No name resolves, so the browser cannot reach the network for its own ends either.
  const auto result = project.succeeds(
      "HOME=$PWD chromium --headless --no-sandbox --disable-gpu --disable-background-networking "
      "--disable-component-update --no-proxy-server --host-resolver-rules='MAP * ~NOTFOUND' "
      "--allow-file-access-from-files --dump-dom \"file://$PWD/inspect.html\"");
  // Three charts for each of two parameters, the data, the state, a pair, and the update rate.
  CHECK_MESSAGE(has_text(result.out, R"({"charts":16,"blank":0,"priors":2,"active":0,"requests":0,)"
                                     R"("overflows":false,"named":true})"),
                result.out);
}

TEST_CASE(
    "report writes the same page again, never a poorer one, and does without the data if it must") {
  const Project project;
  project.succeeds("plait run job.json --out out");
  const std::string page = project.read("out/report.html");
  CHECK(has_text(page, "plait resume out --draws "));
  project.succeeds("rm out/report.html && plait report out");
  CHECK(project.read("out/report.html") == page);
  for (const std::string file : {"out/states.csv", "data.csv"}) {
    const auto result =
        project.succeeds(fmt::format("mv {0} aside && plait report out && mv aside {0}", file));
    CHECK_MESSAGE(has_text(result.err, "report.html is left as it was"), result.err);
    CHECK(project.read("out/report.html") == page);
  }
  project.succeeds("plait forecast out --steps 1 && plait report out");
  CHECK(has_text(project.read("out/report.html"), "<h2>Forecast"));
  CHECK(has_text(project.succeeds("rm data.csv out/report.html && plait report out").err,
                 "lacks the priors"));
  CHECK(has_text(project.read("out/report.html"), "autocorrelation"));
  project.refuses("report nowhere", {"draws.csv"});
}

TEST_CASE("a run opens again though it has more variables than a job's object may have keys") {
  const Project project(R"({"model": {"plugin": "hidden-markov", "categories": 2},
      "data": "long.csv", "chains": 1, "warmup": 0, "draws": 4, "checks": false,
      "sampler": {"plugin": "gibbs", "watch": "all"}})");
  project.write("long.csv",
                column_of(10001, [](double row) { return std::fmod(row, 10) < 5 ? 0 : 1; }));
  project.succeeds("plait run job.json --out out");
  CHECK(has_text(project.read("out/summary.json"), R"("state@10001")"));
  const std::string page = project.read("out/report.html");
  project.succeeds("rm out/report.html && plait report out");
  CHECK((project.read("out/report.html") == page));

  std::string keys;
  for (int k = 0; k < 10000; ++k) keys += '"' + std::to_string(k) + "\": 0, ";
  project.write("wide.json", R"({"variables": {)" + keys + R"("last": 0}})");
  project.refuses("run wide.json", {"limit of 10000 keys"});
}

TEST_CASE("a name like a formula stays text in CSV files and is read back") {
  const Project project(R"({"model": "stochastic-volatility", "draws": 20, "warmup": 20,
      "data": {"file": "new.csv", "columns": ["=1+1"], "time": "@t"}})");
  project.succeeds(
      "plait simulate job.json --steps 9 --out new.csv --seed 1 && plait run job.json");
  CHECK(project.read("new.csv").starts_with("'@t,'=1+1\n1,"));
}

TEST_CASE("compare runs each sampler into a folder of its own") {
  const Project project;
  const auto result = project.succeeds(
      R"(plait compare job.json --samplers 'pmmh,particle-gibbs,{"plugin": "pmmh", "particles": 9}')");
  for (const char* words :
       {"ess_a_second", "\nparticle-gibbs ", "\npmmh-2 ", "\nphi ", "posteriors"}) {
    CHECK_MESSAGE(has_text(result.out, words), result.out);
  }
  CHECK(has_text(project.read("job-compare/pmmh-2/job.json"), "\"particles\": 9"));
  CHECK(project.has("job-compare/particle-gibbs/report.html"));
  project.refuses("compare job.json --samplers pmmh,pmh --out refused", {"pmh"});
  project.refuses("compare job.json --samplers pmmh --out refused", {"two or more"});
}

TEST_CASE("what is over a stated limit is refused") {
  const Project project;
  project.succeeds(
      "truncate -s 17M big.json && truncate -s 3G big.csv && yes 1 | head -n 10100000 > long.csv");
  project.refuses("run big.json", {"big.json", "limit of 16 MB"});
  project.refuses("run job.json --data big.csv", {"big.csv", "limit of 2048 MB"});
  project.refuses("run job.json --data long.csv", {"long.csv", "10 million rows"});
  project.write("deep.json", std::string(65, '[') + std::string(65, ']'));
  project.refuses("run deep.json", {"limit of 64 levels"});
  project.refuses("run job.json --chains 4000 --draws 1000000000", {"GB of memory", "fewer draws"});
  project.refuses("run job.json --chains 4000 --set sampler.particles=100000000",
                  {"GB of memory", "fewer particles"});
  CHECK(has_text(
      project.shell("cp data.csv draws.csv && plait run job.json --data draws.csv --out . --force")
          .err,
      "would overwrite its data"));
}

}  // namespace plait::test
