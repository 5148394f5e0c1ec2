#include "simulated_series.hpp"

#include <cmath>

#include "checking_filter.hpp"
#include "plait/abi/diffuse_start.hpp"
#include "plait/toolkit/modelling/simulation.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait::analyses {
namespace {

/// Goes on from the state of the first row. Empty if a value overflows, or is NaN where it should
/// not be.
std::vector<double> series_from(SeriesSimulator& simulator, View<const Row> rows,
                                std::size_t first_seen, Random& random) {
  const ModelInfo& info = simulator.problem().model->info();
  Buffer<> buffer;
  std::vector<double> series;
  for (const Row& row : rows) {
    if (row.index > 0) {
      random.uniform();  // Unused, so that a seed gives the series that it gave in release 0.2.
      const Block noise = buffer.block(info.transition_noise, 1);
      fill_normal(random, noise);
      simulator.move(row.index, noise);
    }
    if (row.index < first_seen) continue;
    for (const double y : simulator.observe(row.index, random)) {
      if (std::isinf(y)) return {};
      series.push_back(y);
    }
    if (row.observed && simulator.lacks_observation()) return {};
  }
  return series;
}

}  // namespace

std::vector<std::vector<double>> simulate_series(const ReadyJob& job, const ParameterSample& sample,
                                                 std::size_t rows, std::size_t particles,
                                                 std::size_t count,
                                                 std::optional<std::uint64_t> seed) {
  constexpr std::size_t early_rows = 50;
  // It may take every row to determine a flat start.
  const bool is_diffuse = find<DiffuseStart>(*job.problem().model) != nullptr;
  CheckingFilter checking(job, is_diffuse ? rows : early_rows);
  if (checking.filter() == nullptr) return {};
  Filter& filter = *checking.filter();
  if (filter.refusal(false, PathMethod::trace) != nullptr) return {};
  filter.suggest_particles(particles);
  checking.choose_at(sample[0]);
  std::vector<double> path(checking.model().path_size());
  const View<const Row> all_rows = job.problem().data->rows;
  SeriesSimulator simulator(job.problem(), all_rows.size());
  std::vector<std::vector<double>> all;
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<double>& parameters = sample[evenly(k, count, sample.size())];
    Random random = check_stream(job, Use::series, k);
    if (seed) random = {random(), *seed};
    if (!checking.model().bind(parameters) ||
        filter.run({.parameters = parameters, .path = PathMethod::trace}, random) == -infinity)
      continue;
    filter.draw_path(random, path);
    simulator.begin(parameters, {path.data(), checking.model().dimension()});
    std::vector<double> series =
        series_from(simulator, all_rows.slice(0, rows), job.first_data_row(), random);
    if (!series.empty()) all.push_back(std::move(series));
  }
  return all;
}

}  // namespace plait::analyses
