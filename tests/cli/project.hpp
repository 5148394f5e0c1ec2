#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <vector>

#include "tests/support/sandbox.hpp"

namespace plait::test {

/// Flags that fix the free parameters of the default job of a `Project`.
inline constexpr const char* all_fixed = " --set parameters.phi=0.9 --set parameters.sigma=0.3";

/// A job with this model, the data of a `Project`, and the seed of the tests.
inline std::string job_for(const std::string& model) {
  return fmt::format(R"({{"model": {}, "data": "data.csv", "seed": {}}})", model, seed());
}

/// A user's folder, with a small `job.json` and its `data.csv`.
class Project : public Sandbox {
 public:
  explicit Project(const std::string& job = R"({
      // Comments are allowed.
      "model": "stochastic-volatility", "data": "data.csv", "parameters": {"beta": 0.7},
      "sampler": "pmmh", "chains": 3, "warmup": 100, "draws": 100, "seed": 7})") {
    write("job.json", job);
    write("data.csv",
          "date,return\n2024-02-28,0.4\n2024-02-29,-1.2\n2024-03-01,0.1\n2024-03-04,0.9\n");
  }

  /// Requires that a shell command ends with status 0.
  Result succeeds(const std::string& command) const {
    Result result = shell(command);
    INFO(command, ": ", result.out, result.err);
    REQUIRE(result.status == 0);
    return result;
  }

  /// Checks that two folders hold the same files, but for those that record how long the run took.
  void check_same_run(const std::string& one, const std::string& other) const {
    const Result result = shell("set -- " + one + " " + other + R"(
        diff -rq -x checkpoints -x report.html -x summary.json $1 $2 &&
        diff -I '"seconds"' $1/summary.json $2/summary.json)");
    CHECK_MESSAGE(result.status == 0, result.out, result.err);
  }

  /// Checks that `plait` ends with status 2, says all of `words`, and writes no run.
  void refuses(const std::string& arguments, const std::vector<std::string>& words) const {
    const Result result =
        shell("plait " + arguments + (arguments.starts_with("run ") ? " --out refused" : ""));
    INFO(arguments, ": ", result.err);
    CHECK(result.status == 2);
    CHECK(result.out.empty());
    CHECK_FALSE(has("refused"));
    for (const std::string& word : words) CHECK_MESSAGE(has_text(result.err, word), word);
  }
};

}  // namespace plait::test
