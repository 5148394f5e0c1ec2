#include "framework/job/blank_series.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "framework/data/model_names.hpp"
#include "framework/data/units.hpp"
#include "framework/registry/manifest.hpp"
#include "framework/support/limits.hpp"

namespace plait::host {
namespace {

/// Times for a job whose data file does not exist: a step of 1, from wherever the job begins.
void invent_times(Series::Content& content, std::size_t steps) {
  const DataOptions& options = content.source;
  double first = 1;
  if (options.covariate_file) content.grid = std::make_shared<CovariateGrid>(options);
  if (options.time != "" && (options.start || options.from || content.grid)) {
    const std::optional<GivenTime> given = options.from ? options.from : options.start;
    first = given ? given->time + (options.from ? 0 : 1) : content.grid->first_time();
    content.dates = given ? given->is_date : content.grid->has_dates();
  }
  content.times.resize(steps);
  std::iota(content.times.begin(), content.times.end(), first);
}

/// Gives a series so many rows, with nothing observed.
void make_blank(Series::Content& content, std::size_t steps) {
  const bool holds_covariates = !content.covariates.empty();
  const std::size_t rows = content.times.size();
  if (holds_covariates && rows < steps) {
    fail_at("data.covariates",
            fmt::format("the file has only {} rows. Ask for no more steps than that.", rows));
  }
  const Calendar calendar(content.times, content.dates);
  content.times.resize(steps);
  if (holds_covariates) content.covariates.resize(content.covariates.size() / rows * steps);
  for (std::size_t row = rows; row < steps; ++row) {
    content.times[row] = calendar.after(content.times[rows - 1], row + 1 - rows);
  }
  clear_observations(content);
}

}  // namespace

std::unique_ptr<Series> blank_series(DataOptions options, std::size_t steps, std::size_t units) {
  as_count(steps, "--steps", 1, limits::rows);
  if (units > 0) as_count(units, "--units", 1, std::min(limits::units, limits::rows / steps));
  options.may_lack_observations = true;
  options.fill.reset();
  std::erase(options.model_accepts, "missing-covariates");  // Every row is to be simulated.
  const bool holds_covariates =
      !options.covariates.empty() || !(options.covariate_file || options.model_covariates.empty());
  const bool keeps_time =
      options.start || options.covariate_file || !options.model_observations.empty();
  if (units > 0 && (options.unit.empty() || holds_covariates))
    throw InputError("--units is for a job with data.unit, and no covariates among its data.");
  const bool keeps_units = !options.unit.empty() && units == 0;
  if (keeps_units && !fs::exists(options.file))
    throw InputError("the job has data.unit, but no data to take the units from. Give --units N.");
  Series::Content content = {.source = options, .columns = options.columns};
  if (holds_covariates || keeps_units || (keeps_time && units == 0 && fs::exists(options.file))) {
    content = read_content(options);
  } else {
    invent_times(content, steps);
  }
  if (content.columns.empty()) content.columns = options.model_observations;
  put_in_model_order(content.columns, options.model_observations);
  for (std::size_t k = 1; k <= units; ++k)
    content.units.emplace_back(empty_unit(content, std::to_string(k))).times = content.times;
  for_each_series(content, [&, columns = content.columns](Series::Content& series) {
    series.columns = columns;
    make_blank(series, steps);
  });
  return make_series(std::move(content));
}

std::vector<std::string> options_beyond_plain_csv(const DataOptions& given) {
  std::vector<std::string> keys;
  const auto add = [&](bool unfit, const char* key) {
    if (unfit) keys.push_back(child_location("data", key));
  };
  add(!given.transform.empty(), "transform");
  add(given.scale != 1, "scale");
  add(!given.time_parts.empty(), "time");
  add(given.dates.starts_with("year"), "dates");
  for (const Format& format : given.readers.formats(true)) {
    for (const std::string& key : format.manifest->option_names())
      add(given.reader_options.contains(key), key.c_str());
  }
  add(given.layout.transpose == true, "transpose");
  add(given.layout.skip > 0, "skip");
  add(given.layout.header == false, "header");
  add(given.layout.separator != 0 && given.layout.separator != ',', "separator");
  add(given.decimal == ",", "decimal");
  return keys;
}

}  // namespace plait::host
