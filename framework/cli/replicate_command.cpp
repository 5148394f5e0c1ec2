#include <fmt/format.h>

#include "framework/assessment/lost_particles.hpp"
#include "framework/assessment/simulated_series.hpp"
#include "framework/cli/common.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/output/csv.hpp"
#include "plait/abi/capabilities.hpp"

namespace plait::host {
namespace {

std::vector<std::vector<double>> replicate_series(const PreparedJob& prepared, const Draws& draws,
                                                  const Summary& summary, std::size_t count) {
  constexpr std::size_t particles = 1024;
  if (count == 0) return {};
  const ParameterSample sample = fitted_parameters(prepared.prior(), draws, summary, count);
  if (sample.empty() || find<ObservationSimulator>(*prepared.problem().model) == nullptr) {
    print_warning(sample.empty()
                      ? "There are no series, as the run has no draws of the parameters."
                      : "There are no series, as the model cannot simulate observations.");
    return {};
  }
  std::vector<std::vector<double>> series(count);
  for (const UnitJob& unit : prepared.units()) {
    const auto own = simulate_series(*unit.job, sample_in_unit(unit, sample),
                                     unit.job->series().data().rows.size(), particles, count);
    series.resize(std::min(series.size(), own.size()));
    for (std::size_t k = 0; k < series.size(); ++k)
      series[k].insert(series[k].end(), own[k].begin(), own[k].end());
  }
  if (series.size() < count) {
    print_warning(fmt::format(
        "{} of the {} series are left out: they overflowed, or no first state could be drawn.",
        count - series.size(), count));
  }
  return series;
}

ExitStatus replicate(const Arguments& arguments) {
  constexpr std::size_t most_values = 100'000'000;
  const std::size_t count = arguments.has("series") ? arguments.count("series", 0) : 100;
  const fs::path folder = run_folder(arguments.text("DIR"));
  const Draws draws = read_draws(folder);
  if (draws.rows() == 0) throw InputError((folder / "draws.csv").string() + " has no draws.");
  const Registry registry = open_registry(arguments);
  const PreparedJob prepared(registry, open_job(registry, folder / "job.json"));
  const Data& data = prepared.series().data();
  const std::size_t most =
      most_values / std::max<std::size_t>(data.rows.size() * data.columns.size(), 100);
  if (count > most)
    throw InputError(fmt::format("--series may be at most {} for these data.", most));
  const std::vector<std::vector<double>> series =
      replicate_series(prepared, draws, read_summary(folder, {}), count);

  CsvWriter csv;
  add_unit_header(csv, prepared.series().unit_labels());
  csv.cells(std::array{"time", "observation", "observed"});
  for (std::size_t k = 1; k <= series.size(); ++k) csv << "series_" + std::to_string(k);
  csv.end_row();
  std::size_t line = 0;
  for (const UnitJob& unit : prepared.units()) {
    const Series& own = unit.job->series();
    for (std::size_t row = first_data_row(own); row < own.data().rows.size(); ++row) {
      for (std::size_t column = 0; column < data.columns.size(); ++column, ++line) {
        if (!unit.label.empty()) csv << unit.label;
        csv << own.time_label(row) << data.columns[column] << own.data().rows[row].y[column];
        for (const std::vector<double>& values : series) csv << values[line];
        csv.end_row();
      }
    }
  }
  fmt::print("{}", csv.text());
  return ExitStatus::done;
}

}  // namespace

Command replicate_command() {
  return {"replicate",
          {"DIR"},
          "Print a run's data beside series drawn from the fitted model.",
          {{"series", "N", "the number of series; by default, 100"}, plugin_path_flag()},
          replicate};
}

}  // namespace plait::host
