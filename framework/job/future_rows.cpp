// The part of `LentJob` that has the rows beyond its data, and reads files of covariates.
#include <fmt/format.h>

#include <algorithm>

#include "framework/job/lent_job.hpp"

namespace plait::host {
namespace {

/// Options for a file whose times, and any units, are given as for the covariates of `data`.
DataOptions covariates_laid_out_as(const DataOptions& data, const fs::path& file) {
  const DataOptions& like = data.covariate_file ? *data.covariate_file : data;
  DataOptions options = {.file = file};
  options.time = like.time;
  options.time_parts = like.time_parts;
  options.readers = like.readers;
  options.outline = data.outline;
  options.usual_unit = like.unit.empty() ? data.unit : like.unit;
  options.dates = like.dates.starts_with("year") ? like.dates : "";
  options.weeks = like.weeks;
  options.periods = like.periods;
  options.zone = data.zone;
  return options;
}

void take_future_covariates(const Series::Content& file, double last, Series::Content& future) {
  const std::size_t steps = future.times.size();
  const auto own = std::ranges::find(file.units, future.unit, &Series::Content::unit);
  const Series::Content& given = own == file.units.end() ? file : *own;
  const bool timed = !future.source.time.value_or("").empty();
  if (given.times.size() < steps || (timed && given.times[0] <= last)) {
    throw InputError(
        fmt::format("{} needs {} rows, all later than the data.", file.source.name(), steps));
  }
  future.covariates = given.covariates;
  if (timed) future.times.assign(given.times.data(), given.times.data() + steps);
}

/// `file` has the future covariates, if the data hold any.
Series::Content rows_after(const Series::Content& past, std::size_t steps,
                           const Series::Content& file) {
  Series::Content future = {.source = past.source,
                            .columns = past.columns,
                            .dates = past.dates,
                            .grid = past.grid,
                            .unit = past.unit};
  // A unit's own rows may be too few to show their spacing.
  const bool short_unit = past.panel_calendar && past.row_times().size() < 3;
  const Calendar calendar =
      short_unit ? *past.panel_calendar : Calendar(past.row_times(), past.dates);
  for (std::size_t step = 1; step <= steps; ++step)
    future.times.push_back(calendar.after(past.times.back(), step));
  try {
    if (past.grid) future.covariates = past.grid->at(future.times, future.dates);
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "{} Then name it, or a file of the new rows, in --covariates FILE.", error.what()));
  }
  if (!past.grid && !past.covariates.empty())
    take_future_covariates(file, past.times.back(), future);
  clear_observations(future);
  return future;
}

/// The file is one of the tables, made longer; or else it has later rows of any covariates.
std::unique_ptr<Series> with_later_sources(DataOptions options, const fs::path& file) {
  bool is_table = false;
  const auto reopen = [&](std::shared_ptr<const DataOptions>& table) {
    std::error_code absent;
    if (!fs::equivalent(table->file, file, absent)) return;
    const auto longer = std::make_shared<DataOptions>(*table);
    longer->hash.clear();
    table = longer;
    is_table = true;
  };
  reopen(options.covariate_file);
  std::ranges::for_each(options.more_covariate_files, reopen);
  return make_series(read_content(options), is_table ? fs::path() : file);
}

}  // namespace

std::unique_ptr<Series> with_later_covariates(DataOptions options, const fs::path& covariates) {
  if (!options.covariate_file) return nullptr;
  if (options.has_several_sources()) return with_later_sources(std::move(options), covariates);
  Series::Content content = read_content(options);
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
  return make_series(std::move(content));
}

SeenRows LentJob::read_covariates(const char* file) const {
  const Series series(read_content(covariates_laid_out_as(prepared_->series().source(), file)));
  const std::scoped_lock lock(mutex_);
  return stored_rows_.emplace_back(series).lend();
}

void LentJob::add_future(std::size_t steps, const fs::path& covariates) {
  const Series::Content& past = prepared_->series().content();
  if (past.covariates.empty() && !covariates.empty())
    throw InputError("--covariates: this run's job has no covariates. Leave it out.");
  Series::Content file;
  if (!past.grid && !past.covariates.empty()) {
    if (covariates.empty())
      throw InputError(
          "the model has covariates. Give their future values with --covariates FILE.");
    DataOptions options = covariates_laid_out_as(past.source, covariates);
    options.unit = past.source.unit;
    options.columns = options.covariates = past.source.covariates;
    file = read_content(options);
  }
  for (Unit& unit : units_) {
    const auto& own = static_cast<const LentJob*>(unit.job)->prepared_->series().content();
    const Series& future =
        futures_.emplace_back(in_unit(unit.label, [&] { return rows_after(own, steps, file); }));
    auto& rows = future_rows_.emplace_back(future.data().rows.begin(), future.data().rows.end());
    for (Row& row : rows) row.index += own.times.size();
    rows[0].elapsed = rows[0].time - own.times.back();
    unit.future = rows;
    unit.future_times = keep_times(future);
  }
}

}  // namespace plait::host
