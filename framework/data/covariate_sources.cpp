#include "framework/data/covariate_sources.hpp"

#include <algorithm>
#include <cmath>

#include "framework/data/model_names.hpp"
#include "framework/data/units.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

using Tables = std::vector<std::shared_ptr<const CovariateGrid>>;

std::size_t place_of_name(const std::vector<std::string>& names, const std::string& name) {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, plain_name(name), plain_name);
  return static_cast<std::size_t>(found - names.begin());
}

/// Those of the data's own columns first, and then those of each table.
std::vector<std::string> named_covariates(const DataOptions& options) {
  std::vector<std::string> names = options.covariates;
  for (const auto& file : options.covariate_files())
    names.insert(names.end(), file->columns.begin(), file->columns.end());
  return names;
}

std::vector<std::string> unplaced_covariates(const DataOptions& options) {
  const std::vector<std::string> named = named_covariates(options);
  if (named.size() >= options.model_covariates.size()) return {};
  std::vector<std::string> left = options.model_covariates;
  std::erase_if(left, [&](const auto& name) { return place_of_name(named, name) < named.size(); });
  return left;
}

/// Records in `options` how each was read.
Tables read_covariate_tables(DataOptions& options) {
  Tables tables;
  const auto read = [&](std::shared_ptr<const DataOptions>& file) {
    DataOptions one = options;
    one.covariate_file = file;
    if (file->columns.empty()) one.model_covariates = unplaced_covariates(options);
    tables.push_back(std::make_shared<CovariateGrid>(one));
    file = std::make_shared<DataOptions>(tables.back()->source());
  };
  read(options.covariate_file);
  std::ranges::for_each(options.more_covariate_files, read);
  return tables;
}

Curve column_of(const std::vector<double>& times, const std::vector<double>& values,
                std::size_t column) {
  Curve curve = {times};
  for (std::size_t k = column; k < values.size(); k += values.size() / times.size())
    curve.values.push_back(values[k]);
  return curve;
}

/// A file of later rows is laid out like the data, and an empty cell in it is no point.
Curve later_points(const Series::Content& file, const Series::Content& series,
                   const std::string& name, bool is_of_rows) {
  const std::size_t column = place_of_name(file.columns, name);
  const auto own = std::ranges::find(file.units, series.unit, &Series::Content::unit);
  const Series::Content& given = own == file.units.end() ? file : *own;
  if (column == file.columns.size()) return {};
  if (file.dates != series.dates)
    throw InputError(file.source.name() + " needs times of the same kind as the data's.");
  const int shift = is_of_rows && series.source.periods == "end" ? 1 : 0;
  const Curve all = column_of(given.times, given.observations, column);
  Curve points;
  for (std::size_t row = 0; row < all.times.size(); ++row) {
    if (std::isnan(all.values[row])) continue;
    points.times.push_back(add_units(all.times[row], file.period, shift));
    points.values.push_back(all.values[row]);
  }
  if (!is_of_rows || points.first_time() > series.times.back() || points.times.empty())
    return points;
  throw InputError(file.source.name() + " may give " + name + " only after the data's last row.");
}

void join_for_series(Series::Content& series, const Tables& tables, const Series::Content& later) {
  const std::size_t own = series.source.covariates.size();
  const std::vector<std::string> given = named_covariates(series.source);
  std::vector<Curve> curves;
  curves.reserve(given.size());
  std::vector<fs::path> files(own, series.source.file);
  for (std::size_t k = 0; k < own; ++k)
    curves.push_back(column_of(series.times, series.covariates, k));
  for (const auto& table : tables) {
    const auto part = CovariateGrid::of_unit(table, series.unit);
    part->at(series.times, series.dates);  // It refuses in its own name if it falls short.
    for (std::size_t k = 0; k < part->source().columns.size(); ++k)
      curves.push_back(part->curve(k));
    files.resize(curves.size(), part->source().file);
  }
  DataOptions whole;
  whole.columns = given;
  put_in_model_order(whole.columns, series.source.model_covariates);
  std::vector<Curve> ordered;
  CovariateGrid::OfRows of_rows;
  double from = -infinity;
  double to = infinity;
  for (const std::string& name : whole.columns) {
    if (std::ranges::count(given, name) > 1)
      fail_at("data.covariates",
              "\"" + shorten(name) + "\" is named twice. Take it from one place.");
    const std::size_t k = place_of_name(given, name);
    if (k < own) of_rows.columns.push_back(ordered.size());
    Curve& curve = ordered.emplace_back(curves[k]);
    const Curve more = later_points(later, series, name, k < own);
    curve.continue_with(more);
    const fs::path& file = more.times.empty() ? files[k] : later.source.file;
    if (k < own && curve.last_time() < of_rows.end) {
      of_rows.end = curve.last_time();
      of_rows.file = file.string();
    }
    if (k < own) continue;
    if (curve.last_time() < to) whole.file = file;
    from = std::max(from, curve.first_time());
    to = std::min(to, curve.last_time());
  }
  if (from == -infinity) from = series.times[0];
  if (to == infinity && own == 0) whole.time = "";
  // Tables with no times hold for ever, but the points of a grid are finite.
  constexpr double for_ever = 1e15;
  if (to == infinity) to = own == 0 ? from : for_ever;
  series.grid = std::make_shared<CovariateGrid>(whole, ordered, joint_times(ordered, from, to),
                                                of_rows, series.dates);
  series.covariates = series.grid->at(series.times, series.dates);
  // Rows that share a time may differ in these.
  for (const std::size_t k : of_rows.columns) {
    for (std::size_t row = 0; row < series.times.size(); ++row)
      series.covariates[row * given.size() + k] = ordered[k].values[row];
  }
}

}  // namespace

Tables share_out_covariates(DataOptions& options) {
  if (!options.covariate_file || !options.accepts("mixed-covariates")) return {};
  const auto is_open = [](const auto& file) { return file->columns.empty(); };
  Tables tables;
  if (std::ranges::any_of(options.covariate_files(), is_open))
    tables = read_covariate_tables(options);
  std::ranges::copy(unplaced_covariates(options), std::back_inserter(options.covariates));
  return tables;
}

void join_covariates(Series::Content& content, const fs::path& later) {
  DataOptions& source = content.source;
  if (!source.covariates.empty() && !source.accepts("mixed-covariates")) {
    fail_at("data.covariates",
            R"(this model cannot take both tables and columns. Give the columns as a table too, )"
            R"(as in {"file": "data.csv", "columns": ["rain"]}.)");
  }
  if (content.tables.empty()) content.tables = read_covariate_tables(source);
  Series::Content file;
  if (!later.empty()) {
    DataOptions like = {.file = later};
    like.time = source.time;
    like.time_parts = source.time_parts;
    like.dates = source.dates.starts_with("year") ? source.dates : "";
    like.weeks = source.weeks;
    like.zone = source.zone;
    like.readers = source.readers;
    like.outline = source.outline;
    like.usual_unit = source.unit;
    file = read_content(like);
  }
  for (const auto& table : content.tables)
    std::ranges::copy(table->warnings(), std::back_inserter(content.warnings));
  for_each_series(content, [&](Series::Content& series) {
    series.source.covariate_file = source.covariate_file;
    series.source.more_covariate_files = source.more_covariate_files;
    join_for_series(series, content.tables, file);
  });
}

}  // namespace plait::host
