// From a table's cells to a series: which columns, in what order, and how they are transformed.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "framework/data/cells.hpp"
#include "framework/data/columns.hpp"
#include "framework/data/missing_codes.hpp"
#include "framework/data/readers.hpp"
#include "framework/data/roles.hpp"
#include "framework/data/times.hpp"
#include "framework/data/transform.hpp"
#include "framework/support/text.hpp"

namespace plait::host {
namespace {

/// A row of bare separators has no time, so it cannot be a row of missing values.
void drop_empty_rows(TextTable& table) {
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::size_t column = 0;
    while (column < table.header().size() && table.cell(row, column).empty()) ++column;
    if (column < table.header().size()) kept.push_back(row);
  }
  table.keep_rows(kept);
}

void keep_matching_rows(TextTable& table, const DataOptions& options) {
  for (const auto& [name, wanted] : options.where) {
    const std::size_t column = table.column(name, "data.where");
    const std::optional<double> number = parse_number(wanted);
    std::vector<std::size_t> kept;
    std::set<std::string_view> others;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view cell = table.cell(row, column);
      if (cell == wanted || (number && number == parse_number(cell))) kept.push_back(row);
      if (kept.empty()) others.insert(cell);
    }
    if (kept.empty()) {
      fail_at(child_location("data.where", name),
              fmt::format(R"(no row of {} has "{}".{})", table.name(), shorten(wanted),
                          suggest(wanted, {others.begin(), others.end()})));
    }
    table.keep_rows(kept);
  }
}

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

/// `values` has these columns of the table, row after row.
void warn_of_codes(const TextTable& table, const std::vector<std::size_t>& columns,
                   const std::vector<double>& values, bool observed, Series::Content& content) {
  constexpr std::size_t most_warnings = 3;
  std::vector<double> column(table.rows());
  for (std::size_t k = 0; k < columns.size() && content.warnings.size() < most_warnings; ++k) {
    for (std::size_t row = 0; row < column.size(); ++row)
      column[row] = values[row * columns.size() + k];
    for (const double code : suspected_codes(column)) {
      const auto first =
          static_cast<std::size_t>(std::find(column.begin(), column.end(), code) - column.begin());
      content.warnings.push_back(fmt::format(
          R"({} in column "{}" (line {}; {} in all) looks like a code for a missing value, but is taken as data. If it is one, {}.)",
          code, shorten(table.header()[columns[k]]), table.line(first),
          std::count(column.begin(), column.end(), code),
          observed ? fmt::format("set data.missing to {}", code)
                   : "put a value in its place: a covariate may not be missing"));
    }
  }
}

/// What the reader decided that the user should know.
void add_notes(const TextTable& table, const Roles& roles, Series::Content& content) {
  if (const std::size_t titles = table.layout().titles; titles > 0) {
    content.notes.push_back(
        fmt::format("passed over {} line{} of titles", titles, titles > 1 ? "s" : ""));
  }
  if (table.layout().header.empty()) {
    content.notes.push_back(roles.time ? "no header, and the time is " + *content.source.time
                                       : "no header");
  }
  const auto is_nan = [](double value) { return std::isnan(value); };
  const auto gaps = std::count_if(content.observations.begin(), content.observations.end(), is_nan);
  if (gaps > 0) content.notes.push_back(fmt::format("{} missing", gaps));
  if (!content.numeric) return;
  warn_of_codes(table, roles.observed, content.observations, content.source.interpolation.empty(),
                content);
  warn_of_codes(table, roles.covariates, content.covariates, false, content);
}

}  // namespace

Series::Content read_table(TextTable table, DataOptions options) {
  const Roles roles = choose_columns(table, options);
  if (roles.time) drop_empty_rows(table);
  if (table.rows() == 0) throw InputError(table.name() + " has a header, but no rows.");
  keep_matching_rows(table, options);
  std::vector<std::size_t> used = roles.observed;
  used.insert(used.end(), roles.covariates.begin(), roles.covariates.end());
  if (roles.time) used.push_back(*roles.time);
  const NumberReader numbers(table, used, options);

  Series::Content content;
  content.columns = options.columns;
  if (roles.time) read_times(table, *roles.time, numbers, options, content);
  if (options.model_takes_labels) content.labels = find_labels(table, roles, options);
  const std::vector<std::string>& labels = content.labels;
  const auto covariate = [&](std::size_t row, std::size_t column) {
    if (is_missing(table.cell(row, column), options.missing)) {
      table.fail(row, column,
                 "is missing, which a covariate may not be. Fill it in, or remove the row.");
    }
    return numbers.number(row, column);
  };
  const auto observation = [&](std::size_t row, std::size_t column) {
    const std::string_view cell = table.cell(row, column);
    if (!options.interpolation.empty()) return covariate(row, column);
    if (is_missing(cell, options.missing)) return not_a_number;
    if (!labels.empty()) {
      return static_cast<double>(std::lower_bound(labels.begin(), labels.end(), cell) -
                                 labels.begin());
    }
    const double value = numbers.number(row, column);
    if (value <= 0 && options.transform.starts_with("log")) {
      table.fail(row, column, "is not positive, so data.transform cannot take its logarithm.");
    }
    return value;
  };
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const std::size_t k : roles.observed) content.observations.push_back(observation(row, k));
    for (const std::size_t k : roles.covariates) content.covariates.push_back(covariate(row, k));
  }
  content.source = std::move(options);
  content.numeric = labels.empty();
  add_notes(table, roles, content);
  if (content.numeric && !content.columns.empty()) transform(content);
  if (!roles.time) {
    content.times.resize(content.columns.empty()
                             ? table.rows()
                             : content.observations.size() / content.columns.size());
    std::iota(content.times.begin(), content.times.end(), 1.0);
  }
  return content;
}

}  // namespace plait::host
