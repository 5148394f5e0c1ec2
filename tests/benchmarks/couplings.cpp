#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "plait/abi/sampler.hpp"
#include "tests/benchmarks/ratio.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

/// Steps of a sampler, each counted as one pass over the data.
Workload steps_of(Rig& rig, const std::string& options, std::int64_t particles) {
  const std::shared_ptr<Sampler> sampler =
      rig.make<Sampler>(fmt::format(R"({{{}, "particles": {}}})", options, particles));
  Random random = random_for("benchmark");
  sampler->start(random);
  return {[=, step = Step()]() mutable {
            sampler->step(step, random);
            ++step.iteration;
          },
          static_cast<double>(particles) * static_cast<double>(rig.problem().data->rows.size())};
}

/// The target is at most 3.
void index_pair_over_multinomial_pass(benchmark::State& state) {
  Rig rig(fixed_gbpusd_job, returns_csv());
  compare(state,
          steps_of(rig, R"("plugin": "score", "parameters": "phi", "pilot": 0)", state.range(0)),
          steps_of(rig, R"("plugin": "filter", "states": false,
                           "filter": {"plugin": "bootstrap", "resampling": "multinomial"})",
                   state.range(0)));
}
BENCHMARK(index_pair_over_multinomial_pass)->Arg(128)->Arg(1024);

/// The target is at most 4.
void correlated_plankton_over_textbook(benchmark::State& state) {
  const fs::path examples = source_folder() / "examples";
  Rig rig(R"({"model": "plankton", "parameters": {"mu_alpha": {"init": 0.7},
      "sigma_alpha": {"init": 0.5}, "c": {"init": 0.25}, "e": {"init": 0.3}, "m_l": {"init": 0.1},
      "m_q": {"init": 0.1}}})",
          host::read_file(examples / "data/plankton.csv"));
  compare(state,
          steps_of(rig, R"("plugin": "correlated-pmmh",
                           "proposal": {"plugin": "random-walk", "sd": 0.02})",
                   state.range(0)),
          textbook_filter(static_cast<std::size_t>(state.range(0))));
}
BENCHMARK(correlated_plankton_over_textbook)->Arg(128)->MinTime(2);

}  // namespace
}  // namespace plait::test
