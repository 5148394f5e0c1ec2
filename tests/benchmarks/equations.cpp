// Models written as text, against the same models in C++.
#include "plait/abi/filter.hpp"
#include "tests/benchmarks/london.hpp"
#include "tests/benchmarks/ratio.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/text_model.hpp"

namespace plait::test {
namespace {

/// `cost` is the text's time over that of the C++, for a pass of 1,024 particles.
void compare_passes(benchmark::State& state, const std::string& text, const std::string& job,
                    const std::string& csv) {
  Rig written(text_job(text, job), csv);
  Rig compiled(job, csv);
  Random random = random_for("passes");
  const auto passes = [&](Rig& rig) {
    const std::shared_ptr<Filter> filter =
        rig.make<Filter>(R"({"plugin": "bootstrap", "particles": 1024})");
    return Workload{[&, filter] { filter->run({.parameters = rig.parameters()}, random); },
                    1024 * static_cast<double>(rig.problem().data->rows.size())};
  };
  compare(state, passes(written), passes(compiled));
}

void text_over_compiled_volatility(benchmark::State& state) {
  compare_passes(state, gallery_text("volatility"), fixed_gbpusd_job, returns_csv());
}
BENCHMARK(text_over_compiled_volatility)->Iterations(101);

void text_over_compiled_measles(benchmark::State& state) {
  const London london;
  compare_passes(state, fixture_text("measles"), measles_job("London", london.covariates),
                 london.cases);
}
BENCHMARK(text_over_compiled_measles)->Iterations(9);

/// `share` is the text's effective draws a second over those of the C++, each by its worst
/// parameter and under the default sampler.
void text_over_compiled_effective_draws(benchmark::State& state) {
  const Rig written(text_job(gallery_text("volatility"), gbpusd_job), returns_csv());
  const Rig compiled(gbpusd_job, returns_csv());
  std::array<double, 2> draws{};
  std::array<double, 2> seconds{};
  std::size_t repeat = 0;
  while (state.KeepRunning()) {
    for (const std::size_t k : {0U, 1U}) {
      const std::clock_t began = std::clock();
      const Output output = (k == 0 ? written : compiled).run("pmmh", {1, 1000, 5000}, ++repeat);
      seconds[k] += static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
      draws[k] +=
          std::min({output["phi"].ess_bulk, output["sigma"].ess_bulk, output["beta"].ess_bulk});
    }
  }
  state.counters["per_second"] = draws[0] / seconds[0];
  state.counters["baseline_per_second"] = draws[1] / seconds[1];
  state.counters["share"] = draws[0] / seconds[0] / (draws[1] / seconds[1]);
  state.counters["cost"] = seconds[0] / seconds[1];
}
BENCHMARK(text_over_compiled_effective_draws)->Iterations(6);

/// All that the host does before a run, which makes the model twice.
void text_load_of_sixteen_ages(benchmark::State& state) {
  const std::string job = sixteen_ages_job();
  const std::string csv = sixteen_ages_csv();
  while (state.KeepRunning()) benchmark::DoNotOptimize(Rig(job, csv).problem().model);
}
BENCHMARK(text_load_of_sixteen_ages)->Iterations(10)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace plait::test
