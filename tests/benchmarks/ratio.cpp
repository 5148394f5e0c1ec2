#include "tests/benchmarks/ratio.hpp"

#include <algorithm>
#include <ctime>
#include <random>

#include "framework/support/files.hpp"
#include "plait/math/constants.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

double nanoseconds_a_step(const Workload& workload) {
  const std::clock_t began = std::clock();
  workload.run();
  return static_cast<double>(std::clock() - began) * (1e9 / CLOCKS_PER_SEC) / workload.steps;
}

double textbook_pass(const std::vector<double>& returns, const std::vector<double>& parameters,
                     std::size_t count, std::mt19937_64& engine) {
  const double phi = parameters[0];
  const double sigma = parameters[1];
  const double beta = parameters[2];
  std::normal_distribution<double> normal;
  std::vector<double> states(count);
  std::vector<double> children(count);
  std::vector<double> weights(count);
  for (double& state : states) state = sigma / std::sqrt(1 - phi * phi) * normal(engine);
  double log_likelihood = 0;
  for (const double y : returns) {
    const double half_square = y * y / (2 * beta * beta);
    double highest = -infinity;
    for (std::size_t i = 0; i < count; ++i) {
      weights[i] = -states[i] / 2 - half_square * std::exp(-states[i]);
      highest = std::max(highest, weights[i]);
    }
    double total = 0;
    for (double& weight : weights) total += weight = std::exp(weight - highest);
    const double spacing = total / static_cast<double>(count);
    log_likelihood += highest + std::log(spacing / beta) - log_root_two_pi;
    double point = std::generate_canonical<double, 53>(engine) * spacing;
    double reached = weights[0];
    std::size_t parent = 0;
    for (double& child : children) {
      while (point > reached && parent + 1 < count) reached += weights[++parent];
      child = phi * states[parent] + sigma * normal(engine);
      point += spacing;
    }
    states.swap(children);
  }
  return log_likelihood;
}

}  // namespace

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

void compare(benchmark::State& state, const Workload& subject, const Workload& baseline) {
  std::vector<double> own;
  std::vector<double> other;
  std::vector<double> ratios;
  while (state.KeepRunning()) {
    own.push_back(nanoseconds_a_step(subject));
    other.push_back(nanoseconds_a_step(baseline));
    ratios.push_back(own.back() / other.back());
  }
  state.counters["ns"] = median(own);
  state.counters["baseline_ns"] = median(other);
  state.counters["cost"] = median(ratios);
}

std::string returns_csv() {
  static const fs::path file =
      reference_data("gbpusd.csv").value_or(source_folder() / "examples/data/eurusd.csv");
  return host::read_file(file);
}

Workload textbook_filter(std::size_t particles, std::vector<double>* log_likelihoods) {
  const Rig rig(fixed_gbpusd_job, returns_csv());
  std::vector<double> returns;
  for (const Row& row : rig.problem().data->rows) returns.push_back(row.y[0]);
  return {[=, parameters = rig.parameters(), engine = std::mt19937_64(seed())]() mutable {
            const double estimate = textbook_pass(returns, parameters, particles, engine);
            benchmark::DoNotOptimize(estimate);
            if (log_likelihoods != nullptr) log_likelihoods->push_back(estimate);
          },
          static_cast<double>(particles * returns.size())};
}

}  // namespace plait::test
