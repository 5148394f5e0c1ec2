// Each likelihood is held against normal densities that are summed here, with values that differ
// for every label, so that any mix-up of labels changes it.
#include <nlohmann/json.hpp>
#include <numbers>

#include "tests/cli/text_project.hpp"

namespace plait::test {
namespace {

doctest::Approx with_errors(const std::vector<double>& errors) {
  double sum = 0;
  for (const double error : errors) sum -= 0.5 * (error * error + std::log(2 * std::numbers::pi));
  return doctest::Approx(sum).epsilon(1e-9);
}

std::string of_means(const std::string& dimensions, const std::string& more = "") {
  return "dimensions { " + dimensions + " }\n" + more +
         "\nobservation { y[town] ~ normal([10, 20], 1) }";
}

constexpr const char* two_towns = R"(town = ["Leeds", "York"])";

}  // namespace

TEST_CASE("dimensions: every layout of one series gives the same likelihood") {
  for (const char* data :
       {"t,town,y\n1,Leeds,11\n1,York,22\n2,York,23\n3,Leeds,14\n",
        "town,t,y\nYork,2,23\nYork,1,22\nLeeds,3,14\nLeeds,1,11\n",
        "Town;t;count\nYORK;1;22\nleeds;1;11\nYork;2;23\nLeeds;2;NA\nLeeds;3;14\n",
        "t,y[York],y[Leeds]\n1,22,11\n2,23,\n3,,14\n", "t,y_York,y_Leeds\n1,22,11\n2,23,\n3,,14\n",
        "t,York,Leeds\n1,22,11\n2,23,\n3,,14\n",
        "town,2001,2002,2003\nYork,22,23,\nLeeds,11,,14\n"}) {
    INFO(data);
    const TextProject project(of_means(two_towns), data);
    CHECK(project.likelihood() == with_errors({1, 2, 3, 4}));
    CHECK(project.repeated() == with_errors({1, 2, 3, 4}));
  }
  const TextProject unlabelled(of_means(two_towns), "t,a,b\n1,11,22\n");
  CHECK(unlabelled.likelihood() == with_errors({1, 2}));
  CHECK(unlabelled.said("are taken in order as y[Leeds], y[York]"));
}

TEST_CASE("dimensions: labels come from the data, also through a pipe") {
  const TextProject words(of_means("town"), "t,town,y,other\n1,York,11,0\n1,Ayr,22,0\n1,Hull,9,0\n",
                          R"("where": {"town": ["Ayr", "York"]})");
  CHECK(words.likelihood() == with_errors({1, 2}));
  CHECK(words.likelihood("--data - <data.csv") == with_errors({1, 2}));
  const TextProject numbers(of_means("town"), "t,town,n,m\n1,10,22,0\n1,9,11,0\n",
                            R"("columns": ["n"])");
  CHECK(numbers.likelihood() == with_errors({1, 2}));
  CHECK(numbers.repeated() == with_errors({1, 2}));
}

TEST_CASE("dimensions: two of them, totals, censoring, differences, replicates and panels") {
  const std::string model = R"(dimensions { town; age }
    covariates { shift[town] }
    observation { for u in town { for a in age { y[u, a] ~ normal(10 * u + a + shift[u], 1) } }
                  total ~ normal(0, 1) })";
  const std::string data =
      "t,town,age,y,total,shift\n1,A,x,111.5,3,100\n1,A,z,113,3,100\n1,B,z,224,3,200\n";
  CHECK(TextProject(model, data).likelihood() == with_errors({0.5, 1, 2, 3}));
  TextProject(model, data + "1,B,x,221,4,200\n").refuses("run job.json", {"total", "3", "4"});
  CHECK(TextProject(of_means("town"), "t,town,y\n1,A,<10\n1,B,22\n").likelihood() - std::log(0.5) ==
        with_errors({2}));
  CHECK(TextProject(of_means("town"), "t,town,y\n1,A,0\n2,A,11\n3,A,23\n1,B,0\n3,B,50\n",
                    R"("transform": "difference")")
            .likelihood() == with_errors({1, 2}));
  const TextProject twice(of_means("town"), "t,town,y\n1,A,11\n1,A,12\n1,B,23\n");
  twice.refuses("run job.json", {"line 3", "line 2"});
  CHECK(twice.likelihood("--set data.replicates=true") == with_errors({1, 2, 3}));
  const TextProject panel(R"(dimensions { town } parameters { m = 0 }
                             observation { y[town] ~ normal([10, 20] + m, 1) })",
                          "site,t,town,y\np,1,A,111\np,1,B,122\nq,1,B,223\nq,2,A,214\n",
                          R"("unit": "site")");
  panel.write("m.csv", "site,m\nq,200\np,100\n");
  CHECK(panel.likelihood("--set parameters.m.file=m.csv") == with_errors({1, 2, 3, 4}));
  CHECK(panel.repeated() == with_errors({1, 2, 3, 4}));
}

TEST_CASE("dimensions: each label's covariates have times of their own") {
  const TextProject project(
      "dimensions { town } covariates { a[town]; b[town]; c }\n"
      "observation { y ~ normal(a + b + c, 1) }",
      "t,town,y,c\n1,A,1111,1000\n1,B,1252,1000\n3,B,2243,2000\n3,A,2134,2000\n",
      R"("covariates": [{"file": "a.csv", "columns": ["a"]}, {"file": "b.csv"}])");
  project.write("a.csv", "town,t,a\nB,0,60\nB,2,40\nB,4,40\nC,0,1\nC,4,1\nA,0,0\nA,4,40\n");
  project.write("b.csv", "town,b\nB,200\nA,100\n");
  CHECK(project.likelihood() == with_errors({1, 2, 3, 4}));
  CHECK(project.repeated() == with_errors({1, 2, 3, 4}));
}

TEST_CASE("dimensions: tables of constants and parameters are matched by label") {
  const std::string model = R"(dimensions { age = ["0-4", "5+"] }
    constants { C[age, age] } parameters { m[age] = 0 }
    observation { y ~ normal(C @ [1, 10] + m, 1) })";
  const TextProject project(model, "t,age,y\n1,0-4,22\n1,5+,45\n");
  for (const char* table :
       {",0-4,5+\n0-4,1,2\n5+,3,4\n", "age;5+;0-4\n5+;4;3\n0-4;2;1\n", "5+,0-4\n4,3\n2,1\n",
        "1 2\n3 4\n", "from,to,rate\n5+,0-4,3\n0-4,5+,2\n5+,5+,4\n0-4,0-4,1\n9,9,9\n"}) {
    INFO(table);
    project.write("c.csv", table);
    CHECK(project.likelihood("--set model.constants.C.file=c.csv") == with_errors({1, 2}));
    CHECK(project.said("has no labels") == (table[0] == '1'));
  }
  const std::string sparse =
      R"(--set 'model.constants.C={"table": "a,b,c\n5+,0-4,3", "default": 2}' )";
  CHECK(project.likelihood(sparse) == with_errors({0, 22}));
  project.write("m.csv", "age,n,m\n5+,0,20\n0-4,0,-1\n");
  CHECK(project.likelihood(sparse + "--set parameters.m.file=m.csv") == with_errors({1, 2}));
  project.succeeds("rm m.csv c.csv");
  CHECK(project.repeated() == with_errors({1, 2}));
  CHECK(project.likelihood(sparse + "--set 'parameters.m[5+]=19'") == with_errors({0, 3}));
  CHECK(project.likelihood(
            R"(--set 'model.constants.C={"5+": [3, 4], "0-4": {"5+": 2, "0-4": 1}}')") ==
        with_errors({1, 2}));
  const TextProject numbered(
      "dimensions { age = [0, 5] } constants { C[age, age] }\n"
      "observation { y ~ normal(C @ [1, 10], 1) }",
      "t,age,y\n1,0,22\n1,5,45\n");
  numbered.write("c.csv", "age,5,0\n5,4,3\n0,2,1\n");
  CHECK(numbered.likelihood("--set model.constants.C.file=c.csv") == with_errors({1, 2}));
}

TEST_CASE("dimensions: a label that matches nothing is refused, with the nearest") {
  const TextProject project(of_means(two_towns, "constants { N[town] } parameters { m[town] = 1 }"),
                            "t,town,y\n1,Leeds,11\n1,York,22\n");
  const std::string run = "run job.json --set model.constants.N=1 ";
  project.refuses("run job.json", {"\"N\" needs", "from the job"});
  project.write("n.csv", "town,N\nLeeds,1\nYrok,2\n");
  project.refuses("run job.json --set model.constants.N.file=n.csv", {"\"York\"", "Yrok"});
  project.write("n.csv", "place,N\nLeds,1\nYrok,2\n");
  project.refuses("run job.json --set model.constants.N.file=n.csv", {"\"Leeds\"", "Leds"});
  project.write("n.csv", "town,N\nLeeds,1\nYork,2\nYork,3\n");
  project.refuses("run job.json --set model.constants.N.file=n.csv", {"line 4", "N[York]"});
  project.refuses("run job.json --set model.constants.N=[1,2,3]", {"2 (town)", "array of 3"});
  project.refuses(run + "--set 'parameters.m[Yrok]=1'", {"no such entry", "m[York]"});
  project.refuses(run + "--set model.dimensions.twon=[1]", {"no such dimension", "\"town\""});
  project.write("data.csv", "t,town,y\n1,Leeds,11\n1,Yrok,22\n");
  project.refuses(run, {"line 3", "no label of \"town\"", "\"York\""});
  project.write("data.csv", "t,towns,y\n1,Leeds,11\n1,York,22\n");
  project.refuses(run, {"none called \"town\"", "towns"});
  project.write("data.csv", "t,town,y\n1,Leeds,11\n2,,12\n1,York,22\n");
  project.refuses(run, {"no label"});
}

TEST_CASE("dimensions: mistakes in a text") {
  const Project project;
  const std::string start = R"(dimensions { town = ["A", "Bath"]; age = [5, 1] }
                               constants { N[town] = 1; w[age] = 1 } )";
  for (const auto& [wrong, words] : std::map<std::string, std::string>{
           {"sum(a in age, N[a])", R"(runs over "age", but "N" goes by "town")"},
           {"sum(N * w)", "an array of 2 (town) and an array of 2 (age)"},
           {R"(N["Bth"])", R"(Did you mean "Bath"?)"},
           {"w[1]", R"(For the label, write "1")"},
           {"sum(u in twon, 1)", R"(Did you mean "town"?)"},
           {"sum(town in age, 1)", "already a dimension"}}) {
    project.write("m.plait", fmt::format("{}observation {{ y ~ normal({}, 1) }}", start, wrong));
    project.refuses("describe m.plait", {words});
  }
  project.write("m.plait",
                "constants { dimensions = 2 } observation { y ~ normal(dimensions, 1) }");
  project.succeeds("plait describe m.plait");
}

TEST_CASE("dimensions: a run keeps its tables, and its outputs stay short with 100 labels") {
  std::string data = "t,town,y\n";
  std::string sizes = "town,N\n";
  for (int town = 1; town <= 100; ++town) {
    sizes += fmt::format("\"T, {}\",{}\n", town, 1000 * town);
    for (int row = 1; row <= 6; ++row)
      data += fmt::format("{},\"T, {}\",{}\n", row, town, 1000 * town + std::sin(row * town));
  }
  const TextProject project(R"(dimensions { town } constants { N[town] }
    parameters { s ~ uniform(0.5, 2); m[town] ~ normal(0, s) }
    observation { y ~ normal(N + m, 1) })",
                            data);
  project.write("n.csv", sizes);
  const std::string run =
      "plait run job.json --set model.constants.N.file=n.csv --sampler nuts --chains 1 --warmup 30";
  const std::string printed = project.succeeds(run + " --draws 20 --out whole").out;
  CHECK(std::ranges::count(printed, '\n') < 15);
  project.succeeds(run + " --draws 10 --out out && rm n.csv && plait resume out --draws 20");
  project.check_same_run("out", "whole");
  CHECK(has_text(project.read("out/draws.csv"), "\"m[T, 100]\""));
  CHECK(has_text(project.read("out/report.html"), "Parameters by town"));
  CHECK(has_text(project.read("out/report.html"), "y[T, 100]"));
  const std::string forecast = project.succeeds("plait forecast out --steps 1").out;
  CHECK(number_after(forecast, "7,observation,\"y[T, 77]\",") ==
        doctest::Approx(77'000).epsilon(1e-4));
  project.write("up.json", R"({"up": {"parameters": {"m[T, 5]": {"plus": 100}}}})");
  project.succeeds("plait scenarios out --file up.json --steps 1");
  CHECK(number_after(project.read("out/differences.csv"), "\"y[T, 5]\",") == doctest::Approx(100));
  project.succeeds("plait backtest out/job.json --from 5 --steps 1 --out scores");
  CHECK(has_text(project.read("scores/backtest.csv"), "y[T, 100]"));
}

TEST_CASE("dimensions: two of the twenty towns give their published likelihood") {
  const auto cases = reference_data("measles20.csv");
  if (!cases) return;
  const nlohmann::json table = {{"file", *reference_data("measles20_towns.csv")}};
  nlohmann::json job = {
      {"model",
       {{"file", source_folder() / "tests/fixtures/equations/field/towns.plait"},
        {"constants", {{"longitude", table}, {"latitude", table}}}}},
      {"data",
       {{"file", *cases},
        {"start", 1949.9945242984},
        {"where", {{"town", {"Halesworth", "Lees"}}}},
        {"covariates", {{"file", *reference_data("measles20_covariates.csv")}}}}},
      {"sampler", {{"plugin", "filter"}, {"filter", "bootstrap"}, {"particles", 5000}}},
      {"seed", seed()}};
  for (const char* name : {"reproduction", "amplitude", "alpha", "iota", "cohort", "sigma", "gamma",
                           "sigmaSE", "rho", "psi", "S0", "E0", "I0", "R0"})
    job["parameters"][name] = table;
  const Project project(job.dump());
  project.succeeds("plait run job.json --chains 1 --draws 1 --set checks=false --out out");
  const double estimate = nlohmann::json::parse(
      project.read("out/summary.json"))["variables"]["log_likelihood"]["mean"];
  CHECK(std::abs(estimate - (-318.6 - 548.1)) < 20);
}

}  // namespace plait::test
