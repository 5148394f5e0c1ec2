#include <nlohmann/json.hpp>

#include "tests/cli/answers.hpp"

namespace plait::test {

TEST_CASE("plait data shows the time, the series, the units, what is missing and each guess") {
  const Project project;
  project.write("towns.csv",
                "town;on;cases;by\n"
                "Ayr;01/01/2024;1,5;Al\nAyr;08/01/2024;;Al\nAyr;22/01/2024;4 "
                "p;Al\nAyr;29/01/2024;2;Al\nAyr;05/02/2024;2;Al\n"
                "Bath;01/01/2024;7;Al\nBath;08/01/2024;8;Al\nBath;15/01/2024;9;Al\nTotal;;33,5;\n");
  const Project::Result shown = project.succeeds("plait data towns.csv");
  for (const char* words : {"Rows: 8", "Time: on, from 2024-01-01 to 2024-02-05, every week",
                            "Absent times: 1", "Units: 2, by town: Ayr, Bath", "semicolons",
                            "decimal comma", "the day first, as line 4 shows",
                            "no series (data.columns): by", "line 10", "flags on 1 value"})
    CHECK_MESSAGE(has_text(shown.out, words), shown.out);
  CHECK(has_text(shown.err, R"(2 series, which column "town" tells apart)"));
  const auto seen =
      nlohmann::ordered_json::parse(project.succeeds("plait data towns.csv --json").out);
  CHECK(seen["series"].dump() ==
        R"([{"name":"cases","values":7,"missing":1,"least":1.5,"greatest":9.0}])");
  CHECK(project
            .succeeds(
                "plait data - --rows --set where.town=Bath --set data.to=2024-01-08 < towns.csv")
            .out == "time,cases\n2024-01-01,7\n2024-01-08,8\n");
  project.refuses("data towns.csv --set time=when", {"data.time", "when"});
  project.refuses("data absent.csv", {"absent.csv"});
}

TEST_CASE("a table with nothing but its time is not fitted") {
  const Project project;
  project.write("flow.plait",
                "parameters { s = 1 }\ninitial { x ~ normal(0, 1) }\ntransition { x ~ normal(x, s) "
                "}\nobservation { flow ~ normal(x, 1) }\n");
  project.write("t.csv", "t\n1\n2\n3\n");
  project.refuses("run flow.plait --data t.csv", {R"(no column "flow")"});
}

TEST_CASE("an origin at midnight sees no later row of its day") {
  const Project project(
      R"({"model": "linear-gaussian", "data": "hours.csv", "seed": 1, "chains": 1, "warmup": 10, "draws": 10})");
  project.write("hours.csv",
                "date,y\n2024-01-01T00:00,1\n2024-01-01T12:00,2\n2024-01-02T00:00,3\n2024-01-02T12:"
                "00,4\n2024-01-03T00:00,5\n");
  project.succeeds(
      "plait backtest job.json --from 2024-01-02 --to 2024-01-02 --steps 1 --out scores");
  CHECK(has_text(project.read("scores/backtest.csv"), "2024-01-02,1,2024-01-02T12:00:00,y,4,"));
}

TEST_CASE("the advice on a start, on filling and on a table of covariates can be followed") {
  const Project project(R"({"model": "linear-gaussian", "data": "d.csv", "seed": 1})");
  const auto rows = [&](const std::string& flags) {
    return project.succeeds("plait data d.csv --rows " + flags).out;
  };
  project.write("d.csv", "t,y\n1,5\n2,6\n3,7\n4.5,8\n");
  project.refuses("data d.csv --set start=2", {"data.from"});
  CHECK(rows("--set start=2 --set from=2") == "time,y\n2,6\n3,7\n4.5,8\n");
  project.refuses("data d.csv --set fill=true", {"Remove data.fill"});
  CHECK(rows("") == "time,y\n1,5\n2,6\n3,7\n4.5,8\n");
  project.write("c.csv", "t,z\n9,1\n0,2\n");
  project.refuses("data d.csv --set covariates.file=c.csv", {"data.covariates.sort to true"});
  CHECK(rows("--set covariates.file=c.csv --set covariates.sort=true") == rows(""));
}

}  // namespace plait::test
