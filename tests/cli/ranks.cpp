#include <fmt/core.h>

#include "tests/cli/project.hpp"

namespace plait::test {

#ifdef PLAIT_HAS_MPI
TEST_CASE("one rank or two or three write the same folder") {
  const Project project;
  // The ranks are on this machine, and talk only through memory and the loopback device.
  // Open MPI does not free all that it allocates.
  const auto on = [](int ranks, const std::string& arguments) {
    return fmt::format(
        "LSAN_OPTIONS=detect_leaks=0 "
        "mpirun --allow-run-as-root --oversubscribe --bind-to none --host localhost:3 --mca plm "
        "isolated "
        "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n {} plait {}",
        ranks, arguments);
  };
  for (const std::string& options :
       {std::string(" --keep-paths"), " --sampler filter --chains 2" + std::string(all_fixed)}) {
    const std::string run = "run job.json --force" + options;
    const std::string table = project.succeeds("plait " + run + " --out alone").out;
    for (const int ranks : {1, 2, 3}) {
      const auto result = project.succeeds(on(ranks, run + " --out out"));
      CHECK(result.out == table);
      CHECK(has_text(result.err, fmt::format("on {} ranks", ranks)) == (ranks > 1));
      project.check_same_run("out", "alone");
    }
    project.succeeds("plait " + run + " --out out --draws 33 && " +
                     on(2, "resume out --draws 100"));
    project.check_same_run("out", "alone");
  }
  const auto refused = project.shell(on(2, "run job.json --set chians=2"));
  CHECK(refused.status == 2);
  REQUIRE_MESSAGE(has_text(refused.err, "Did you mean"), refused.err);
  CHECK(refused.err.find("Did you mean") == refused.err.rfind("Did you mean"));
  CHECK(project
            .shell(on(
                2, "run job.json --set parameters={} --set model=faulty --set model.fault=throw"))
            .status == 1);
}
#endif

}  // namespace plait::test
