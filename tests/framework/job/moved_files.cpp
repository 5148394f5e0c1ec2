#include "tests/cli/project.hpp"

namespace plait::test {
namespace {

/// `old/` has a job, with its data and covariates in folders of their own.
class NestedProject : public Project {
 public:
  NestedProject() {
    write("old/model.plait", R"(covariates { z } parameters { level ~ normal(0, 2) }
        initial { x ~ normal(0, 1) } transition { x ~ normal(0.8 * x, 0.7) }
        observation { y ~ normal(level + z + x, 1) })");
    write("old/jobs/job.json", R"({"model": "../model.plait", "seed": 1, "chains": 2, "draws": 40,
        "data": {"file": "../data/y.csv", "covariates": {"file": "../data/more/z.csv"}}})");
    write("old/data/y.csv", "t,y\n1,0.4\n2,-1.2\n3,0.1\n");
    write("old/data/more/z.csv", "t,z\n0,0\n9,1\n");
  }
};

}  // namespace

TEST_CASE("a run goes on after its project has moved, or was copied and then changed") {
  const NestedProject project;
  project.succeeds(R"(plait run old/jobs/job.json --sampler pmmh --warmup 40 --out old/fits/a &&
      cp -r old copy && cp -r old/fits/a alone && plait resume alone --draws 50 &&
      echo 4,9 >> old/data/y.csv && plait resume copy/fits/a --draws 50 &&
      sed -i '$d' old/data/y.csv && mkdir deep && mv old deep/moved)");
  const auto result = project.succeeds(R"(cd deep/moved/fits/a && plait forecast . --steps 2 &&
      plait report . && cd .. && plait resume a/ --draws 50 && plait run a/job.json --out b)");
  CHECK_FALSE_MESSAGE(has_text(result.err, "lack"), result.err);
  for (const std::string folder : {"copy/fits/a", "deep/moved/fits/a", "deep/moved/fits/b"})
    CHECK(project.read(folder + "/draws.csv") == project.read("alone/draws.csv"));
}

TEST_CASE("only a file with the recorded hash is taken for one that has moved") {
  const NestedProject project;
  project.succeeds(R"(plait run old/jobs/job.json --out old/fit && mv old moved &&
      printf 't,y\n1,7\n2,8\n3,9\n' > moved/y.csv && plait resume moved/fit &&
      mv moved/y.csv moved/data)");
  project.refuses("resume moved/fit", {"cannot read", "old/data/y.csv"});
}

TEST_CASE("a profile and an update find their files after a move") {
  const NestedProject project;
  project.succeeds(R"(plait run old/jobs/job.json --sampler smc2 --out old/fit &&
      plait profile old/jobs/job.json --parameter level --out old/profile &&
      mv old moved && cd moved && plait resume profile &&
      echo 4,0.5 >> data/y.csv && plait update fit --data data/y.csv --steps 1)");
  CHECK(has_text(project.read("moved/fit/job.json"), "moved/data/more/z.csv"));
  CHECK(has_text(project.read("moved/fit/forecast.csv"), "\n5,observation,y,"));
}

}  // namespace plait::test
