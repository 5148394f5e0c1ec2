// A model written as equations, through each command.
#include <map>

#include "tests/cli/answers.hpp"

namespace plait::test {
namespace {

/// Leaves `plait` as the only program on the path, so no compiler can be found.
constexpr const char* plait_alone = R"sh(PATH=$(dirname "$(command -v plait)"); set -e
    for tool in cc c++ g++ clang++ cmake; do if command -v $tool; then exit 1; fi; done
)sh";

class GalleryProject : public Project {
 public:
  GalleryProject() {
    for (const std::string folder : {"gallery", "data"}) {
      fs::copy(source_folder() / "examples" / folder, path() / folder);
    }
  }

  Result bare(const std::string& command) const { return succeeds(plait_alone + command); }
};

}  // namespace

TEST_CASE("equations: a new model runs at once, and replaces no file") {
  const GalleryProject project;
  project.bare(
      "plait new model mine.plait; plait check mine.json\n"
      "plait run mine.json --chains 1 --warmup 100 --draws 20 --out out");
  CHECK(project.read("out/draws.csv").starts_with(".chain,.iteration,rho,sigma,tau"));
  CHECK(has_text(project.read("out/summary.json"), "kalman"));
  CHECK_FALSE(has_text(project.read("mine.plait") + project.read("mine.json"), "scaffold"));
  project.write("mine.plait", "// My work.");
  project.refuses("new model mine.plait", {"mine.plait"});
  CHECK(project.read("mine.plait") == "// My work.");
}

// manual.cpp runs their jobs.
TEST_CASE("equations: each model of the gallery passes check, and offers what it should") {
  const GalleryProject project;
  const std::string simulator = "observation-simulator";
  const std::string density = simulator + ", transition-density, path-density";
  const std::string linear = density + ", inverse-transition, linear-dynamics";
  const std::string smooth = ", derivatives, noise-form";
  const std::string counts = simulator + ", noise-form";
  const std::map<std::string, std::string> offers = {
      {"age-seir", counts},
      {"factor",
       simulator + ", linear-dynamics, linear-observation, log-concave-observation" + smooth},
      {"gompertz", linear + ", log-concave-observation" + smooth},
      {"leverage", simulator + ", linear-dynamics" + smooth},
      {"local-level", linear + ", linear-observation, log-concave-observation" + smooth},
      {"predator-prey", simulator + ", transition-density, inverse-transition" + smooth},
      {"regimes", density + ", linear-observation, log-concave-observation"},
      {"renewal", simulator + smooth},
      {"ricker", density + ", inverse-transition" + smooth},
      {"sir", counts},
      {"stock", density + ", inverse-transition" + smooth},
      {"structural",
       simulator + ", linear-dynamics, linear-observation, log-concave-observation" + smooth},
      {"towns", counts},
      {"track", density + ", finite-states (as finite-chain)"},
      {"volatility", linear + ", log-concave-observation" + smooth}};
  for (const fs::path& file : fs::directory_iterator(project.path() / "gallery")) {
    if (file.extension() != ".plait") continue;
    const std::string name = file.stem();
    project.bare("plait check gallery/" + name + ".json");
    const std::string text = project.bare("plait describe gallery/" + name + ".plait").out;
    CHECK_MESSAGE(has_text(text, "Offers: " + offers.at(name) + "\n"), text);
  }
}

TEST_CASE("equations: a count on the row where the model starts gets a warning") {
  const Project project;
  project.write("m.plait",
                "counters { n } initial { x = 1 } transition { n += x }\n"
                "observation { level ~ normal(x, 1); cases ~ poisson(n + 0.1) }");
  const auto messages = [&](const std::string& cases, const std::string& flags = "") {
    project.write("d.csv", "t,level,cases\n1,2," + cases + "\n2,1,1\n");
    return project.succeeds("plait check m.plait --data d.csv " + flags).err;
  };
  CHECK(has_text(messages("3"), "the first row has cases = 3"));
  CHECK(messages("3", "--set data.start=0").empty());
  CHECK(messages("0").empty());
  CHECK(messages("NA").empty());
}

TEST_CASE(
    "equations: a run needs no compiler, and goes on after its model's file has changed or gone") {
  const GalleryProject project;
  const std::string described = project.bare("plait describe gallery/sir.plait").out;
  CHECK(has_text(described, "States: S, I, R, cases"));
  CHECK(has_text(described, "`infections: S -> I at beta * I / N`: a flow is not a normal draw"));
  const std::string run =
      "plait run gallery/sir.json --data new.csv --chains 2 --warmup 30 --set "
      "sampler.particles=200";
  project.bare(
      "plait simulate gallery/sir.json --set parameters.beta=1 --set parameters.gamma=0.4 "
      "--set parameters.rho=0.5 --steps 12 --out new.csv\n" +
      run + " --out whole --draws 12 --threads 1\n" + run + " --out out --draws 5 --threads 2");
  project.write("gallery/sir.plait", project.read("gallery/gompertz.plait"));
  project.bare("plait resume out --draws 9");
  fs::remove(project.path() / "gallery/sir.plait");
  project.bare("plait resume out --draws 12");
  project.check_same_run("out", "whole");
  const std::string forecast = project.bare("plait forecast out --steps 2").out;
  double people = 0;
  for (const std::string state : {"S", "I", "R"})
    people += number_after(forecast, "14,state," + state + ",");
  CHECK(people == doctest::Approx(2000).epsilon(1e-4));
  CHECK(has_text(forecast, "14,observation,reports,"));
}

}  // namespace plait::test
