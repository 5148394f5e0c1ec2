#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/cli/long_project.hpp"

namespace plait::test {
namespace {

constexpr const char* level_job = R"({"model": {"plugin": "linear-gaussian", "transition": "rho",
    "transition_sd": 0.7, "observation_sd": "sd", "initial_mean": 0, "initial_sd": 1},
    "parameters": {"rho": {"prior": "uniform", "lower": -1, "upper": 1},
                   "sd": {"prior": "uniform", "lower": 0.3, "upper": 3}},
    "data": "data.csv", "sampler": "smc2", "chains": 2, "draws": 400})";

/// `data.csv` has the first 100 rows of `longer.csv`, which has 110.
class GrowingProject : public LongProject {
 public:
  GrowingProject() {
    write("job.json", level_job);
    Random random = random_for("growing series");
    std::string csv = "t,y\n";
    double state = 0;
    for (int row = 1; row <= 110; ++row) {
      state = 0.8 * state + 0.7 * random.normal();
      csv += fmt::format("{},{:.3f}\n", row, state + random.normal());
      if (row == 100) write("data.csv", csv);
    }
    write("longer.csv", csv);
  }

  void run(const std::string& flags) const {
    succeeds(fmt::format("plait run job.json --seed {} {}", seed(), flags));
  }

  nlohmann::json summary(const std::string& folder) const {
    return nlohmann::json::parse(read(folder + "/summary.json"));
  }

  /// Whether two independent runs agree on the evidence and the posterior means.
  testing::Evidence agreement(const std::string& one, const std::string& other) const {
    const nlohmann::json first = summary(one);
    const nlohmann::json second = summary(other);
    testing::Evidence evidence;
    const auto compare = [&](const std::string& path, const char* value, const char* error) {
      const nlohmann::json::json_pointer place(path);
      evidence.compare(
          path, first[place][value],
          std::hypot(first[place][error].get<double>(), second[place][error].get<double>()),
          second[place][value]);
    };
    compare("/log_evidence", "estimate", "se");
    for (const std::string name : {"rho", "sd"}) compare("/variables/" + name, "mean", "mcse_mean");
    return evidence;
  }

  void check_unchanged(const std::string& folder, const std::string& copy) const {
    succeeds(fmt::format("diff -r -x update {} {}", folder, copy));
  }
};

constexpr const char* many_populations =
    "--set sampler.populations=20 --set sampler.size=100 --draws 2000";

/// A few seconds' work in many small rounds.
constexpr const char* slow_filter =
    "--set sampler.filter=bootstrap --set sampler.particles=64 --set sampler.size=50 --draws 100";

}  // namespace

TEST_CASE("an update by a tenth more rows agrees with a fresh fit, and forecasts") {
  const GrowingProject project;
  project.run(many_populations + std::string(" --out out"));
  project.succeeds("cp -r out before && cp longer.csv data.csv");
  project.succeeds(
      fmt::format("plait run job.json {} --out fresh --seed {}", many_populations, seed() + 1));
  const auto result = project.succeeds("plait update out --data data.csv --steps 3");
  CHECK_MESSAGE(has_text(result.out, "after 100 of 110 rows"), result.out);
  CHECK_FALSE(has_text(result.err, "revised"));
  CHECK_EVIDENCE(project.agreement("out", "fresh"));
  CHECK_REJECTED(project.agreement("before", "fresh"));
  CHECK(has_text(project.read("out/forecast.csv"), "\n113,observation,y,"));
  CHECK(has_text(project.read("out/evidence.csv"), "\n110,"));
  CHECK_FALSE(project.has("out/checkpoints/update"));
  project.succeeds("cp -r out once && plait update out --data data.csv --steps 3");
  project.check_unchanged("out", "once");
  project.succeeds(
      "plait resume out --draws 2100 && plait report out && plait forecast out --steps 1");
  CHECK(has_text(project.read("out/report.html"), "independent populations"));
}

TEST_CASE("an update names the rows that were revised, and fits the revised data") {
  for (const int week : {98, 2}) {
    const GrowingProject project;
    project.run(many_populations + std::string(" --out out"));
    project.succeeds(
        fmt::format("sed 's/^{0},.*/{0},9/' longer.csv > revised.csv && cp -r out blind", week));
    const auto result = project.succeeds("plait update out --data - < revised.csv");
    CHECK_MESSAGE(
        has_text(result.err, fmt::format("1 earlier row was revised: at {}, y was", week)),
        result.err);
    CHECK(has_text(result.out, week == 2 ? "from the first row" : "went on from"));
    project.succeeds(fmt::format("plait run job.json {} --data revised.csv --out fresh --seed {}",
                                 many_populations, seed() + 1));
    CHECK_EVIDENCE(project.agreement("out", "fresh"));
    project.succeeds(
        "plait update blind --data longer.csv && mv out moved && plait forecast moved --steps 1");
    CHECK_REJECTED(project.agreement("blind", "fresh"));
  }
}

TEST_CASE("an update that cannot be made says why, and changes nothing") {
  const GrowingProject project;
  project.run("--out out");
  project.run("--out chain --sampler pmmh --draws 20 --warmup 20");
  project.succeeds(
      "cp -r out kept && sed 2,101d longer.csv > new.csv && cp longer.csv bad.csv && echo 111,x >> "
      "bad.csv");
  project.refuses("update chain --data longer.csv", {"cannot take in new rows", "smc2"});
  project.refuses("update out --data new.csv", {"Give the whole series"});
  project.refuses("update out --data bad.csv", {"bad.csv", "line 112"});
  project.refuses("update out --data longer.csv --covariates new.csv", {"no covariates"});
  project.refuses("update . --data longer.csv", {"no run"});
  project.refuses(R"(run job.json --set 'parameters.sd={"prior": "flat"}')",
                  {"parameters.sd", "improper"});
  project.check_unchanged("out", "kept");
  project.succeeds("sed -i 's/\"upper\": 3/\"upper\": 4/' out/job.json");
  project.refuses("update out --data longer.csv", {"parameters.sd.upper", "has changed"});
}

TEST_CASE("an update does without a damaged checkpoint, though the earlier data are gone") {
  const GrowingProject project;
  project.run(many_populations + std::string(" --out out"));
  project.succeeds(fmt::format(
      "cp -r out longer && plait resume longer --draws 2020 && cp -r longer whole && "
      "cp -r out second && cp -r out before && cp longer.csv data.csv && "
      "plait update whole --data data.csv && plait run job.json {} --out fresh --seed {}",
      many_populations, seed() + 1));
  const auto update = [&](const char* folder, int chain, const char* words) {
    const auto result = project.succeeds(fmt::format(
        "truncate -s 1000 {0}/checkpoints/chain-{1}.ckpt && plait update {0} --data data.csv",
        folder, chain));
    CHECK_MESSAGE(has_text(result.err, fmt::format("chain-{}.ckpt is damaged", chain)), result.err);
    CHECK_MESSAGE(has_text(result.err, words), result.err);
  };
  update("longer", 1, "The one before it is used");
  CHECK((project.read("longer/draws.csv") == project.read("whole/draws.csv")));
  project.succeeds("rm -f out/checkpoints/*.previous.ckpt second/checkpoints/*.previous.ckpt");
  update("out", 1, "every chain starts from the first row");
  update("second", 2, "that chain starts from the first row");
  CHECK_EVIDENCE(project.agreement("out", "fresh"));
  CHECK_EVIDENCE(project.agreement("second", "fresh"));
  CHECK_REJECTED(project.agreement("before", "fresh"));
}

TEST_CASE("twenty kills and a full disk change no draw of smc2, and nor do threads") {
  GrowingProject project;
  project.run(slow_filter + std::string(" --out unbroken --threads 1"));
  Random random = random_for("moments of smc2");
  for (int kill = 0; kill < 20; ++kill) {
    const std::string pause = fmt::format("sleep {:.4f}", 0.03 * random.uniform());
    const auto result = project.interrupt(
        kill == 0 ? fmt::format("run job.json --seed {} {} --out out", seed(), slow_filter)
                  : "resume out",
        pause, "KILL");
    CHECK_FALSE(has_text(result.err, "damaged"));
    if (kill < 5) CHECK(result.status == 137);
  }
  const auto full = project.shell(
      "ln -sf /dev/full out/checkpoints/chain-2.ckpt.part && plait resume out --draws 101");
  CHECK(full.status == 1);
  project.succeeds("plait resume out && plait resume unbroken --draws 101");
  project.check_same_run("out", "unbroken");
}

TEST_CASE("twenty kills and a full disk in an update leave the old run whole, and change no draw") {
  GrowingProject project;
  project.run(slow_filter + std::string(" --out out --keep-paths"));
  // A revision so early makes the update a long one.
  project.succeeds("sed -i 's/^30,.*/30,3/' longer.csv && cp -r out kept && cp -r out unbroken");
  const std::string update = "update out --data longer.csv";
  project.checkpoints = "out/checkpoints/update/checkpoints";
  CHECK(project.shell("ulimit -f 8 && plait " + update).status != 0);
  project.check_unchanged("out", "kept");
  const auto stopped = project.interrupt(update, "await", "TERM");
  CHECK_MESSAGE(has_text(stopped.err, "The earlier run is as it was"), stopped.err);
  const auto full = project.shell(
      fmt::format("ln -s /dev/full {}/chain-2.ckpt.part && plait {} --checkpoint-seconds 0",
                  project.checkpoints, update));
  CHECK_MESSAGE(has_text(full.err, "No space left"), full.err);
  Random random = random_for("moments of an update");
  for (int kill = 0; kill < 20; ++kill) {
    project.interrupt(update, fmt::format("sleep {:.4f}", 0.02 * random.uniform()), "KILL");
    // On a busy machine the kills come late, and the update may end after a few.
    if (kill == 0 || project.has("out/checkpoints/update")) project.check_unchanged("out", "kept");
  }
  project.succeeds("plait " + update + " && plait update unbroken --data longer.csv --threads 1");
  project.check_same_run("out", "unbroken");
}

TEST_CASE("an update that was cut off while its files were moved is finished by the next command") {
  const GrowingProject project;
  project.run("--out out");
  project.succeeds(R"(cp -r out whole && plait update whole --data longer.csv --steps 0 &&
      cp -r whole out/checkpoints/updated && rm out/checkpoints/updated/checkpoints/lock &&
      mv out/checkpoints/updated/draws.csv out && plait summary out)");
  project.check_same_run("out", "whole");
  CHECK_FALSE(project.has("out/checkpoints/updated"));
}

TEST_CASE("a folder from elsewhere cannot pass off other files as an update's, through a link") {
  const GrowingProject project;
  project.run("--out out");
  for (const char* link : {"paths", "notes"}) {
    project.write("mine/settings", "mine");
    project.write(fmt::format("out/checkpoints/updated/{}/settings", link), "theirs");
    project.succeeds(fmt::format("ln -s ../mine out/{} && plait summary out", link));
    CHECK(project.read("mine/settings") == "mine");
  }
}

TEST_CASE("an update takes a longer table of covariates, though its path is not UTF-8") {
  const GrowingProject project;
  project.write("model.plait", R"(covariates { drift } parameters { level ~ normal(0, 2) }
      initial { x ~ normal(0, 1) } transition { x ~ normal(0.8 * x, 0.7) }
      observation { y ~ normal(level + drift + x, 1) })");
  project.write("job.json", R"({"model": "model.plait", "sampler": "smc2", "draws": 100,
      "data": {"file": "data.csv", "covariates": {"file": "drift.csv"}}})");
  project.write("drift.csv", "t,drift\n0,0\n100,1\n");
  project.write("caf\xE9/drift.csv", "t,drift\n0,0\n100,1\n110,2\n");
  project.run("--out out");
  project.succeeds("plait update out --data longer.csv --covariates caf*/drift.csv --steps 0");
  CHECK(has_text(project.read("out/job.json"), "caf%E9/drift.csv"));
  project.succeeds(
      "echo 111,0 >> longer.csv && echo 111,2 | cat caf*/drift.csv - > out/caf\xE9.csv && "
      "plait update out --data longer.csv --covariates out/caf*.csv --steps 0 && plait resume out");
}

TEST_CASE("compare ranks runs by their evidence, and refuses other data and improper priors") {
  const GrowingProject project;
  project.run("--out free");
  project.run("--out chain --sampler pmmh --draws 1000");
  project.run("--out white --set parameters.rho=0");
  project.run("--out search --sampler if2");
  const auto result = project.succeeds("plait compare white free chain --out ranked");
  CHECK_MESSAGE(has_text(result.out, " leads "), result.out);
  std::istringstream lines(
      project.succeeds("tail -n +2 ranked/comparison.csv | cut -d, -f1-3 | tr , ' '").out);
  std::array<std::string, 3> names;
  std::array<double, 3> logs = {};
  std::array<double, 3> errors = {};
  for (std::size_t k = 0; k < names.size(); ++k) lines >> names[k] >> logs[k] >> errors[k];
  CHECK(names[2] == "white");
  CHECK(std::abs(logs[0] - logs[1]) <
        8 * std::hypot(errors[0], errors[1]));  // An error with 7 degrees of freedom.
  project.succeeds("plait compare white free");
  CHECK(has_text(project.read("comparison.html"), "Log evidence over time"));
  CHECK(has_text(project.succeeds("plait compare search white").out, "in predictive score"));

  project.run("--out other --data longer.csv");
  project.run("--out scaled --set data.scale=2");
  project.run(R"(--out flat --sampler pmmh --draws 50 --set 'parameters.sd={"prior": "flat"}')");
  project.refuses("compare free other", {"different data", "100 observed rows and the other 110"});
  project.refuses("compare free scaled", {"different data", "at 1, y is"});
  project.refuses("compare free flat", {"flat", "parameters.sd", "improper"});
  project.refuses("compare free chain --draws 5", {"--draws is for a job"});
  project.refuses("compare free", {"--samplers", "DIR DIR"});
}

}  // namespace plait::test
