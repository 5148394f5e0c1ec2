#include "framework/forecast/forecast.hpp"

#include <fmt/core.h>

#include "framework/data/calendar.hpp"
#include "framework/output/csv.hpp"
#include "framework/output/diagnostics.hpp"
#include "framework/run/stream.hpp"
#include "plait/testing/evidence.hpp"
#include "plait/toolkit/modelling/simulation.hpp"

namespace plait::host {
namespace {

constexpr std::size_t fewest_draws = 4000;

/// Covariates that are columns of the data come, with their times, from a file laid out like it.
void read_future_covariates(Series::Content& future, double last, std::size_t steps,
                            const fs::path& file) {
  if (file.empty()) {
    throw InputError("the model has covariates. Give their future values with --covariates FILE.");
  }
  DataOptions options;
  options.file = file;
  options.time = future.source.time;
  options.time_parts = future.source.time_parts;
  options.dates = future.source.dates.starts_with("year") ? future.source.dates : "";
  options.weeks = future.source.weeks;
  options.columns = options.covariates = future.source.covariates;
  const Series::Content given = read_content(options);
  const bool timed = !future.source.time.value_or("").empty();
  if (given.times.size() < steps || (timed && given.times[0] <= last)) {
    throw InputError(
        fmt::format("{} needs {} rows, all later than the data.", file.string(), steps));
  }
  future.covariates = given.covariates;
  if (timed) future.times.assign(given.times.data(), given.times.data() + steps);
}

/// A row for each variable at one time. `values` has each draw's, laid out like a path.
void add_rows(CsvWriter& csv, const std::string& time, const char* kind,
              View<const char* const> names, const std::vector<std::vector<double>>& values,
              std::size_t step) {
  for (std::size_t k = 0; k < names.size(); ++k) {
    std::vector<double> sample;
    testing::Tally tally;
    for (const std::vector<double>& draw : values)
      tally.add(sample.emplace_back(draw[step * names.size() + k]));
    std::sort(sample.begin(), sample.end());
    csv << time << kind << names[k] << tally.mean() << std::sqrt(tally.variance());
    for (const double level : {0.05, 0.5, 0.95}) csv << sorted_quantile(sample, level);
    csv.end_row();
  }
}

}  // namespace

std::unique_ptr<Series> past_rows(DataOptions options, const fs::path& covariates) {
  Series::Content content = read_content(options);
  if (options.covariate_file && !covariates.empty()) {
    DataOptions file = *options.covariate_file;
    std::error_code absent;
    const bool extended = fs::equivalent(file.file, covariates, absent);
    file.file = covariates;
    file.hash.clear();
    options.covariate_file = std::make_shared<DataOptions>(file);
    const CovariateGrid later(options);
    const auto grid =
        std::make_shared<CovariateGrid>(extended ? later : CovariateGrid(content.source));
    grid->continue_with(later);
    content.grid = grid;
  }
  return make_series(std::move(content));
}

Series::Content future_rows(const PreparedJob& prepared, std::size_t steps,
                            const fs::path& covariates) {
  const Series::Content& past = prepared.series().content();
  Series::Content future = {
      .source = past.source, .columns = past.columns, .dates = past.dates, .grid = past.grid};
  const Calendar calendar(past.row_times(), past.dates);
  for (std::size_t step = 1; step <= steps; ++step) {
    future.times.push_back(calendar.after(past.times.back(), step));
  }
  if (past.grid) {
    try {
      future.covariates = past.grid->at(future.times, future.dates);
    } catch (const InputError& error) {
      throw InputError(fmt::format(
          "{} Then name it, or a file of the new rows, in --covariates FILE.", error.what()));
    }
  } else if (!past.covariates.empty()) {
    read_future_covariates(future, past.times.back(), steps, covariates);
  } else if (!covariates.empty()) {
    throw InputError("--covariates: this run's job has no covariates. Leave it out.");
  }
  clear_observations(future);
  return future;
}

std::string forecast_csv(const PreparedJob& prepared, const NamedValues& last_states,
                         Series::Content future) {
  constexpr std::size_t leading = 2;
  const Series series(std::move(future));
  const View<const Row> past = prepared.series().data().rows;
  std::vector<Row> rows(series.data().rows.begin(), series.data().rows.end());
  for (Row& row : rows) row.index += past.size();
  rows[0].elapsed = rows[0].time - past[past.size() - 1].time;
  Data data = series.data();
  data.rows = rows;
  Problem problem = prepared.problem();
  problem.data = &data;

  const View<const char* const> state_names = problem.model->info().states;
  const std::size_t parameters = problem.prior->terms().size();
  const std::size_t width = leading + parameters + state_names.size();
  if (last_states.columns.size() != width || last_states.values.empty()) {
    throw InputError("last_states.csv does not fit the run's model. Run the job again.");
  }
  // Users see categories numbered from 1.
  const double first_label = problem.model->info().categories > 0 ? 1 : 0;
  const std::size_t stored = last_states.values.size() / width;
  std::vector<std::vector<double>> states;
  std::vector<std::vector<double>> observations;
  Random random = stream(prepared.seed(), 0, 2, Purpose::simulation);
  for (std::size_t draw = 0; draw < (fewest_draws + stored - 1) / stored * stored; ++draw) {
    const double* const row = &last_states.values[draw % stored * width + leading];
    std::vector<double> last(row + parameters, row + parameters + state_names.size());
    last[0] -= first_label;
    Simulation onward = simulate(problem, {row, parameters}, random, last);
    for (double& state : onward.states) state += first_label;
    states.push_back(std::move(onward.states));
    observations.push_back(std::move(onward.observations));
  }
  CsvWriter csv;
  csv.cells(std::array{"time", "kind", "name", "mean", "sd", "q05", "q50", "q95"}).end_row();
  for (std::size_t step = 0; step < rows.size(); ++step) {
    add_rows(csv, series.time_label(step), "state", state_names, states, step);
    add_rows(csv, series.time_label(step), "observation", data.columns, observations, step);
  }
  return csv.text();
}

}  // namespace plait::host
