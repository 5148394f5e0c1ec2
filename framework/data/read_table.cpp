// From a table's cells to a series: which columns, in what order, and how they are transformed.
#include "framework/data/read_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "framework/data/long_table.hpp"
#include "framework/data/model_names.hpp"
#include "framework/data/units.hpp"
#include "framework/support/limits.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/chosen_rows.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/table_notes.hpp"
#include "plait/toolkit/text/table_times.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

/// The sorted words of the observed columns. Empty if they hold any number.
std::vector<std::string> find_labels(const TextTable& table, const Roles& roles,
                                     const DataOptions& options) {
  std::set<std::string_view> words;
  for (const std::size_t column : roles.observed) {
    const bool text = table.all_cells(column, [&](std::string_view cell) {
      return is_missing(cell, options.missing) || !words.insert(cell).second || !is_number(cell);
    });
    if (!text) return {};
  }
  return {words.begin(), words.end()};
}

void check_transform_of_bound(const TextTable& table, std::size_t row, std::size_t column,
                              const DataOptions& options) {
  const bool mixes_rows = !options.transform.empty() && options.transform != "log";
  if (!mixes_rows && !options.demean) return;
  table.fail(
      row, column,
      fmt::format("is a censored value, so data.{} cannot be worked out. Remove that option, "
                  "and let the model describe the values as they are.",
                  mixes_rows ? "transform" : "demean"));
}

void set_times(Series::Content& content, TableTimes read) {
  content.times = std::move(read.times);
  content.dates = read.dates;
  content.period = read.period;
  if (read.dates)
    std::ranges::transform(content.times, std::back_inserter(content.time_labels), iso_date);
}

/// `data.to` where there is no time column. Rows are numbered once a difference has dropped one.
void keep_numbered_rows(Series::Content& series) {
  double last = time_on_scale(*series.source.to, false, "data.to");
  if (last < 1) fail_at("data.to", "this leaves no rows, since they are numbered from 1.");
  if (contains({"difference", "log-return"}, series.source.transform)) ++last;
  const Series::Content all = take_rows(series);
  append_rows(series, all, 0, static_cast<std::size_t>(std::fmin(last, all.times.size())));
}

}  // namespace

Series::Content read_table(TextTable table, Series::Content content) {
  DataOptions& options = content.source;
  if (table.rows() > 0) keep_matching_rows(table, options, content.warnings);
  if (options.cells != nullptr) {
    *options.cells = std::move(table);
    return content;
  }
  if (options.unit.empty() && !options.usual_unit.empty() && table.has_column(options.usual_unit))
    options.unit = options.usual_unit;
  content = read_labelled_rows(std::move(table), std::move(content));
  const bool is_numbered = options.time == "";
  for_each_series(content, [&](Series::Content& series) {
    if (is_numbered && options.to) keep_numbered_rows(series);
    if (series.numeric && !series.columns.empty()) transform(series);
    if (is_numbered) std::iota(series.times.begin(), series.times.end(), 1.0);
  });
  return content;
}

Series::Content read_rows(TextTable table, Series::Content content) {
  DataOptions& options = content.source;
  Remarks remarks = {content.notes, content.warnings};
  if (table.layout().first_time_column && options.unit.empty()) {
    table.transpose();
  } else if (table.layout().first_time_column) {
    table.lengthen(table.column(options.unit, "data.unit"));
  }
  look_for_model_names(table, options);
  const Roles roles = choose_columns(table, options);
  if (roles.time || roles.unit) drop_empty_rows(table);
  if (table.rows() == 0) throw InputError(table.name() + " has a header, but no rows.");
  pass_over_asides(table, roles, options, remarks);
  keep_one_frequency(table, roles, options);
  if (roles.unit) group_by_unit(table, *roles.unit, limits::units, remarks.warnings);
  std::vector<std::size_t> used = roles.observed;
  used.insert(used.end(), roles.covariates.begin(), roles.covariates.end());
  if (roles.time) used.push_back(*roles.time);
  const NumberReader numbers(table, used, options);

  content.columns = options.columns;
  if (roles.time) set_times(content, read_times(table, roles, numbers, options, remarks));
  if (options.model_takes_labels) content.labels = find_labels(table, roles, options);
  const std::vector<std::string>& labels = content.labels;
  const auto covariate = [&](std::size_t row, std::size_t column) {
    if (numbers.is_missing(row, column)) {
      if (options.accepts("missing-covariates")) return not_a_number;
      table.fail(row, column,
                 "is missing, which a covariate may not be. Fill it in, or remove the row.");
    }
    return numbers.number(row, column);
  };
  const auto observation = [&](std::size_t row, std::size_t column) {
    const std::string_view cell = table.cell(row, column);
    Censoring& censoring = content.censoring.emplace_back(Censoring::none);
    if (!options.interpolation.empty()) return covariate(row, column);
    if (labels.empty() ? numbers.is_missing(row, column) : is_missing(cell, options.missing))
      return not_a_number;
    if (!labels.empty()) {
      return static_cast<double>(std::lower_bound(labels.begin(), labels.end(), cell) -
                                 labels.begin());
    }
    const double value = numbers.number(row, column, censoring);
    if (censoring != Censoring::none) check_transform_of_bound(table, row, column, options);
    if (value <= 0 && options.transform.starts_with("log")) {
      table.fail(row, column, "is not positive, so data.transform cannot take its logarithm.");
    }
    return value;
  };
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const std::size_t k : roles.observed) content.observations.push_back(observation(row, k));
    for (const std::size_t k : roles.covariates) content.covariates.push_back(covariate(row, k));
  }
  if (std::ranges::count(content.censoring, Censoring::none) == std::ssize(content.censoring))
    content.censoring.clear();
  content.numeric = labels.empty();
  add_notes(table, roles, options,
            {content.observations, content.censoring, content.covariates, content.numeric},
            remarks);
  content.notes = remarks.notes;
  content.warnings = remarks.warnings;
  if (options.surveying) content.guesses = guesses_about(table, roles, numbers, remarks);
  if (!roles.time) content.times.resize(table.rows());
  if (roles.unit) split_into_units(table, *roles.unit, content);
  return content;
}

}  // namespace plait::host
