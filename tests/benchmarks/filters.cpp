#include <fmt/format.h>

#include <cstring>

#include "plait/abi/filter.hpp"
#include "plait/plugin.hpp"
#include "tests/benchmarks/ratio.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

/// Passes of one filter over the returns, through the plugin boundary.
class Passes {
 public:
  Passes(const std::string& name, std::int64_t particles, const std::string& more = "",
         const std::string& job = fixed_gbpusd_job)
      : rig_(job, returns_csv()),
        filter_(rig_.make<Filter>(
            fmt::format(R"({{"plugin": "{}", "particles": {}{}}})", name, particles, more))) {}

  Workload free() {
    return {[this] {
              log_likelihoods.push_back(filter_->run({.parameters = rig_.parameters()}, random_));
            },
            steps()};
  }

  Workload conditional(PathMethod method) {
    return {[this, method] {
              filter_->run({.parameters = rig_.parameters(), .reference = path_, .path = method},
                           random_);
              filter_->draw_path(random_, path_);
            },
            steps()};
  }

  std::vector<double> log_likelihoods;

 private:
  double steps() const { return static_cast<double>(filter_->particles() * path_.size()); }

  Rig rig_;
  std::unique_ptr<Filter> filter_;
  Random random_ = random_for("benchmark");
  std::vector<double> path_ = std::vector<double>(path_size(rig_.problem()));
};

void report_estimates(benchmark::State& state, const std::string& prefix,
                      const std::vector<double>& estimates) {
  testing::Tally tally;
  for (const double estimate : estimates) tally.add(estimate);
  state.counters[prefix + "log_likelihood"] = tally.mean();
  state.counters[prefix + "runs"] = static_cast<double>(estimates.size());
}

void bootstrap_over_textbook(benchmark::State& state) {
  Passes passes("bootstrap", state.range(0));
  std::vector<double> textbook;
  compare(state, passes.free(),
          textbook_filter(static_cast<std::size_t>(state.range(0)), &textbook));
  report_estimates(state, "", passes.log_likelihoods);
  report_estimates(state, "baseline_", textbook);
}
BENCHMARK(bootstrap_over_textbook)->Arg(128)->Arg(1024)->Arg(16384)->MinTime(2);

void third_party_model_over_built_in(benchmark::State& state) {
  std::string job = fixed_gbpusd_job;
  job.replace(job.find("stochastic"), std::strlen("stochastic"), "plain");
  Passes third_party("bootstrap", state.range(0), "", job);
  Passes built_in("bootstrap", state.range(0));
  compare(state, third_party.free(), built_in.free());
  report_estimates(state, "", third_party.log_likelihoods);
  report_estimates(state, "baseline_", built_in.log_likelihoods);
}
BENCHMARK(third_party_model_over_built_in)->Arg(128)->Arg(1024);

void ancestor_sweep_over_free_pass(benchmark::State& state) {
  Passes passes("bootstrap", state.range(0));
  compare(state, passes.conditional(PathMethod::ancestor), passes.free());
}
BENCHMARK(ancestor_sweep_over_free_pass)->Arg(16)->Arg(128)->Arg(1024);

/// A step here is one pair of pool states.
void embedded_hmm_pair_over_textbook(benchmark::State& state) {
  Passes passes("embedded-hmm", state.range(0));
  Workload pairs = passes.free();
  pairs.steps *= static_cast<double>(state.range(0));
  compare(state, pairs, textbook_filter(1024));
}
BENCHMARK(embedded_hmm_pair_over_textbook)->Arg(128);

void multinomial_over_systematic(benchmark::State& state) {
  Passes multinomial("bootstrap", state.range(0), R"(, "resampling": "multinomial")");
  Passes systematic("bootstrap", state.range(0));
  compare(state, multinomial.free(), systematic.free());
}
BENCHMARK(multinomial_over_systematic)->Arg(128)->Arg(1024);

}  // namespace
}  // namespace plait::test
