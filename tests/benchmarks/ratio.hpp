// Benchmarks here report ratios within one run, which carry over between machines far better than
// times do.
#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

namespace plait::test {

struct Workload {
  std::function<void()> run;
  double steps = 1;  ///< How many particle-steps, or other units, one run is.
};

double median(std::vector<double> values);

/// Runs the two in turn, so that both meet the same machine. Reports the median CPU time of a step
/// of each, as `ns` and `baseline_ns`, and the median of their ratio, as `cost`.
void compare(benchmark::State& state, const Workload& subject, const Workload& baseline);

/// The CSV text of the daily returns to time on: those of the pound if the reference data are
/// there, and otherwise the example's.
std::string returns_csv();

/// The bootstrap filter for those returns as a user would write it, with the standard library:
/// scalar, in double precision, with systematic resampling at every step.
/// Each run adds its estimate to `log_likelihoods`, if that is given.
Workload textbook_filter(std::size_t particles, std::vector<double>* log_likelihoods = nullptr);

}  // namespace plait::test
