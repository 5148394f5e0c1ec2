#include <fmt/core.h>

#include <cmath>
#include <set>
#include <utility>

#include "framework/checkpoint/fields.hpp"
#include "tests/cli/project.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// Its runs take long enough to be caught at work.
class LongProject : public Project {
 public:
  LongProject() {
    std::string csv = "y\n";
    for (int row = 1; row <= 40; ++row) csv += fmt::format("{}\n", std::sin(row * row));
    write("data.csv", csv);
  }

  /// Starts `plait` on a run in "out" that would take minutes, waits for a new checkpoint, runs
  /// `meanwhile`, and sends the signal. In `meanwhile`, `await` waits for the checkpoints to change
  /// again.
  Result interrupt(const std::string& arguments, const std::string& meanwhile,
                   const std::string& signal) const {
    return shell(fmt::format(
        "mark() {{ cat out/checkpoints/chain-*[0-9].ckpt 2>/dev/null | cksum; }}; before=$(mark)\n"
        "await() {{ while [ \"$(mark)\" = \"$before\" ] && kill -0 $run; do sleep 0.002; done; "
        "before=$(mark); }}\n"
        "plait {} --quiet --checkpoint-seconds 0 & run=$!; await\n"
        "{}; kill -{} $run; wait $run",
        arguments, meanwhile, signal));
  }

  /// The largest value of a field in the checkpoints of "out".
  std::size_t furthest(const std::string& field) const {
    std::size_t most = 0;
    for (const auto& file : fs::directory_iterator(path() / "out/checkpoints")) {
      if (file.path().extension() != ".ckpt") continue;
      most = std::max(most, host::Fields(read(file.path())).count(field));
    }
    return most;
  }

  /// Finishes the run in "out" a little beyond its checkpoints, and holds it against an unbroken
  /// one.
  void check_finishes_as(const std::string& run) const {
    const std::size_t draws = furthest("rows");
    succeeds(fmt::format("plait resume out --draws {}", draws + 20));
    succeeds(fmt::format("plait {} --out unbroken --draws {}", run, draws + 20));
    check_same_run("out", "unbroken");
  }
};

}  // namespace

TEST_CASE("a run that is killed at 20 random moments ends as an unbroken one does") {
  Random random = random_for("moments");
  for (const std::string& options :
       {std::string("--warmup 1000 --keep-paths"), "--sampler filter" + std::string(all_fixed)}) {
    const LongProject project;
    const std::string run = "run job.json --chains 2 --set sampler.particles=16 " + options;
    std::size_t reached = 0;
    for (int kill = 0; kill < 20; ++kill) {
      // On a slow machine these pauses may all end before any step is saved, so one waits for that.
      const std::string pause = kill == 10 ? "for change in 1 2 3 4 5; do await; done"
                                           : fmt::format("sleep {:.4f}", 0.02 * random.uniform());
      const auto result = project.interrupt(
          kill == 0 ? run + " --out out --draws 5000000" : "resume out", pause, "KILL");
      REQUIRE_MESSAGE(result.status == 137, result.err);
      CHECK_FALSE(has_text(result.err, "damaged"));
      // Starting again would give the same draws too, so see that it goes on from where it was.
      const std::size_t before = std::exchange(reached, project.furthest("iteration"));
      CHECK(reached >= before);
    }
    CHECK(reached > 0);
    project.check_finishes_as(run);
  }
}

TEST_CASE(
    "Ctrl-C and SIGTERM stop a run that can be resumed and no other run may share its folder") {
  const LongProject project;
  const std::string run = "run job.json --chains 2 --sampler particle-gibbs";
  const auto first = project.interrupt(run + " --out out --draws 5000000", "true", "INT");
  CHECK(first.status == 130);
  CHECK(has_text(first.err, "plait resume out"));
  const auto second = project.interrupt(
      "resume out", "plait resume out 2>busy; plait run job.json --out out --force 2>>busy",
      "TERM");
  CHECK(second.status == 130);
  CHECK(project.shell("grep -c 'another run is using out' busy").out == "2\n");
  project.check_finishes_as(run);
}

TEST_CASE("every sampler that fits the model can be made longer") {
  std::set<std::string> tried;
  for (const std::string& sampler : plugin_names("sampler")) {
    for (const std::string parameters : {"", all_fixed}) {
      const Project project;
      const std::string run = fmt::format(
          "plait run job.json --chains 2 --warmup 30 --sampler {}{}", sampler, parameters);
      const auto shorter = project.shell(run + " --out out --draws 5 --threads 2");
      if (shorter.status == 2) continue;
      INFO(run, shorter.err);
      project.succeeds("plait resume out --draws 12");
      project.succeeds(run + " --out unbroken --draws 12 --threads 1");
      project.check_same_run("out", "unbroken");
      tried.insert(sampler);
    }
  }
  for (const char* sampler : {"filter", "pmmh", "particle-gibbs", "gibbs"})
    CHECK_MESSAGE(tried.contains(sampler), sampler);
}

TEST_CASE("a full disk stops a run without harm") {
  const Project project;
  project.succeeds("plait run job.json --keep-paths --out unbroken --draws 300");
  for (const std::string file : {"checkpoints/chain-2.ckpt.part", "draws.csv.part"}) {
    project.succeeds("plait run job.json --keep-paths --out out --force");
    const auto full =
        project.shell(fmt::format("ln -s /dev/full out/{} && plait resume out --draws 300", file));
    CHECK(full.status == 1);
    CHECK_MESSAGE(has_text(full.err, "No space left on device. Once that is put right"), full.err);
    project.succeeds("plait resume out");
    project.check_same_run("out", "unbroken");
  }
  // A limit on the size of files cuts the kept paths in the middle of a row.
  CHECK(
      project.shell("ulimit -f 20 && plait run job.json --keep-paths --out out --force --draws 300")
          .status == 1);
  project.succeeds("plait resume out");
  project.check_same_run("out", "unbroken");
}

TEST_CASE("a damaged checkpoint is noticed and the one before it is used") {
  const Project project;
  project.succeeds("plait run job.json --keep-paths --out unbroken --draws 150");
  const auto after = [&](const std::string& damage, const std::string& words) {
    project.succeeds(
        "plait run job.json --keep-paths --out out --force --draws 50 && plait resume out --draws "
        "100");
    const auto result = project.shell(
        fmt::format("(cd out/checkpoints && {}) && plait resume out --draws 150", damage));
    CHECK(result.status == 0);
    CHECK_MESSAGE(has_text(result.err, "chain-2.ckpt is damaged"), result.err);
    CHECK_MESSAGE(has_text(result.err, words), result.err);
    project.check_same_run("out", "unbroken");
  };
  after("printf oops | dd of=chain-2.ckpt bs=1 seek=5000 conv=notrunc",
        "The one before it is used");
  after("truncate -s -1 chain-2.ckpt", "The one before it is used");
  after("cp chain-1.ckpt chain-2.ckpt", "another chain");
  after("truncate -s -9 ../paths/chain-2.csv", "The one before it is used");
  after("truncate -s 0 chain-2.*", "starts again");
}

TEST_CASE("resume refuses a changed job or changed data and changes nothing") {
  const Project project;
  project.refuses("resume .", {"no run to resume"});
  project.succeeds("plait run job.json --out out && cp -r out kept");
  project.refuses("resume out --draws 99", {"already has 100 draws"});
  project.succeeds(R"(sed -i 's/"beta": 0.7/"beta": 0.8/' out/job.json)");
  project.refuses("resume out --draws 200", {"\"parameters.beta\" in job.json has changed"});
  project.succeeds("cp kept/job.json out && echo 2024-03-05,1 >> data.csv");
  project.refuses("resume out", {"data.csv has changed"});
  project.succeeds("diff -r out kept");
}

TEST_CASE("data from standard input are kept for a resume") {
  const Project project;
  project.succeeds("cat data.csv | plait run job.json --data - --out out --draws 40");
  project.succeeds(
      "mv out moved && plait resume moved --draws 100 </dev/null && plait run job.json --out file");
  CHECK(project.read("moved/draws.csv") == project.read("file/draws.csv"));
}

}  // namespace plait::test
