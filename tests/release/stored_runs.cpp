// The run folders of tests/fixtures/runs, in today's host.
#include "tests/cli/project.hpp"

namespace plait::test {

TEST_CASE("a checkpoint of format 1 still opens") {
  const Project project;
  fs::copy(source_folder() / "tests/fixtures/runs/format-1", project.path() / "out",
           fs::copy_options::recursive);
  const std::string stored = project.read("out/draws.csv");
  project.refuses("resume out --draws 3", {"already has 4 draws"});
  const auto result = project.shell("rm out/draws.csv && plait resume out --draws 8");
  REQUIRE_MESSAGE(result.status == 0, result.err);
  CHECK_FALSE(has_text(result.err, "damaged"));
  CHECK(project.read("out/draws.csv").starts_with(stored));
  CHECK(has_text(project.read("out/draws.csv"), "\n1,8,"));
}

TEST_CASE("an interrupted run of format 1 is finished, with its tuning and the draws it had") {
  const Project project;
  fs::copy(source_folder() / "tests/fixtures/runs/format-1-interrupted", project.path() / "out",
           fs::copy_options::recursive);
  const auto result = project.succeeds("mv out/draws.csv stored.csv && plait resume out");
  CHECK_FALSE(has_text(result.err, "damaged"));
  CHECK(has_text(result.out, "particles: 16"));
  CHECK(project.shell("grep -cxFf out/draws.csv stored.csv").out == "4\n");
  CHECK(has_text(project.read("out/draws.csv"), "\n2,8,"));
}

}  // namespace plait::test
