#include "plait/toolkit/text/table_notes.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "column_order.hpp"
#include "marked_values.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/missing_codes.hpp"
#include "plait/toolkit/text/words.hpp"
#include "time_cells.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// `values` has these columns of the table, row after row.
void warn_of_codes(const TextTable& table, const std::vector<std::size_t>& columns,
                   const std::vector<double>& values, bool may_be_missing, Remarks& remarks) {
  constexpr std::size_t most_warnings = 3;
  std::vector<double> column(table.rows());
  for (std::size_t k = 0; k < columns.size() && remarks.warnings.size() < most_warnings; ++k) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      const bool bound = is_censored(table.cell(row, columns[k]));
      column[row] = bound ? not_a_number : values[row * columns.size() + k];
    }
    for (const double code : suspected_codes(column)) {
      const auto first =
          static_cast<std::size_t>(std::find(column.begin(), column.end(), code) - column.begin());
      remarks.warnings.push_back(worded(
          R"({} in column "{}" (line {}; {} in all) looks like a code for a missing value, but is taken as data. If it is one, {}.)",
          code, shorten(table.header()[columns[k]]), table.line(first),
          std::count(column.begin(), column.end(), code),
          may_be_missing ? worded("set data.missing to {}", code)
                         : "put a value in its place: a covariate may not be missing"));
    }
  }
}

void warn_of_running_totals(const TextTable& table, const Roles& roles, const TableValues& values,
                            Remarks& remarks) {
  const std::size_t width = roles.observed.size();
  for (std::size_t column = 0; column < width; ++column) {
    const std::string name = plain_name(table.header()[roles.observed[column]]);
    bool rises = name.starts_with("cum") || name.starts_with("total") ||
                 name.find("cumul") != std::string::npos;
    for (std::size_t k = column + width; rises && k < values.observations.size(); k += width) {
      rises = !(values.observations[k] < values.observations[k - width]) ||
              roles.unit_of(table, k / width) != roles.unit_of(table, k / width - 1);
    }
    if (!rises || values.observations.size() < 10 * width) continue;
    remarks.warnings.push_back(worded(
        R"(Column "{}" looks cumulative. If the model observes each row's new counts, set data.transform to "increments".)",
        shorten(table.header()[roles.observed[column]])));
    return;
  }
}

void note_time(const TextTable& table, const Roles& roles, const TableOptions& options,
               Remarks& remarks) {
  const bool has_header = !table.layout().header.empty();
  if (roles.time) {
    const std::string& title = table.header()[*roles.time];
    const bool is_plain =
        is_usual_time_title(title) || !roles.time_parts.empty() || holds_dates(table, *roles.time);
    if (!has_header || !is_plain)
      remarks.notes.push_back((has_header ? "the time is " : "no header, and the time is ") +
                              shorten(title));
    return;
  }
  if (!has_header) remarks.notes.emplace_back("no header");
  if (roles.unused_time.empty()) {
    remarks.notes.emplace_back("no time column, so the rows are numbered from 1");
    return;
  }
  const std::string title = shorten(table.header()[roles.unused_time[0]]);
  remarks.notes.push_back(
      worded(R"(the rows are numbered from 1, and column "{}" is not used (data.time))", title));
  const ColumnOrder order(table, roles, roles.unused_time);
  if (order.falls > order.rises && options.interpolation.empty()) {
    remarks.warnings.push_back(worded(
        R"(Column "{}" falls from row to row, so the rows may be taken backwards. If it is the time, name it in data.time, and set data.sort to true.)",
        title));
  }
}

void note_flags(const TextTable& table, const Roles& roles, const TableOptions& options,
                Remarks& remarks) {
  std::set<std::string> flags;
  std::size_t count = 0;
  for (const auto* columns : {&roles.observed, &roles.covariates}) {
    for (const std::size_t column : *columns) {
      for (std::size_t row = 0; row < table.rows(); ++row) {
        const std::string_view cell = table.cell(row, column);
        const std::string_view bare = without_flag(cell, options.flags);
        if (bare.size() == cell.size() || !is_reading(bare) || is_missing(cell, options.missing))
          continue;
        flags.emplace(trim(cell.substr(bare.size())));
        ++count;
      }
    }
  }
  if (count > 0) {
    remarks.notes.push_back(worded("passed over the flags on {}: {}", so_many(count, "value"),
                                   shorten(join({flags.begin(), flags.end()}))));
  }
}

}  // namespace

void add_notes(const TextTable& table, const Roles& roles, const TableOptions& options,
               const TableValues& values, Remarks& remarks) {
  if (const std::size_t titles = table.layout().titles; titles > 0) {
    remarks.notes.push_back(worded("passed over {} of titles", so_many(titles, "line")));
  }
  note_time(table, roles, options, remarks);
  const auto is_nan = [](double value) { return std::isnan(value); };
  const auto gaps = std::count_if(values.observations.begin(), values.observations.end(), is_nan);
  if (gaps > 0) remarks.notes.push_back(worded("{} missing", gaps));
  const auto exact = std::ranges::count(values.censoring, Censoring::none);
  if (!values.censoring.empty())
    remarks.notes.push_back(worded("{} censored", std::ssize(values.censoring) - exact));
  if (!options.layout.header && std::ranges::all_of(table.header(), is_censored)) {
    remarks.warnings.push_back(worded(
        R"("{}" is taken as the name of a column. If it is a censored value, set data.header to false.)",
        shorten(table.header()[0])));
  }
  if (table.layout().first_time_column && !roles.unit) {
    remarks.notes.push_back("the times run across the header, so these rows are the series: " +
                            shorten(join(options.columns)));
  }
  if (const std::size_t count = table.commented_rows(); count > 0) {
    remarks.notes.push_back(worded("passed over {} row{} that start{} with #", count,
                                   count > 1 ? "s" : "", count > 1 ? "" : "s"));
  }
  if (const TextTable::Remainder below = table.remainder(); below.has_values) {
    remarks.warnings.push_back(worded(
        "The table in {} ends before line {}, and the numbers from there on are not "
        "read. For another table there, set data.skip to {}.",
        std::filesystem::path(table.name()).filename().string(), below.line, below.line - 1));
  } else if (below.line > 0) {
    remarks.notes.push_back(worded("passed over the notes from line {} on", below.line));
  }
  if (!options.weeks.empty()) {
    remarks.notes.emplace_back(options.weeks == "iso" ? "ISO weeks, from Monday"
                                                      : "MMWR weeks, from Sunday");
  }
  if (!values.numeric) return;
  note_flags(table, roles, options, remarks);
  if (options.transform.empty() && options.interpolation.empty())
    warn_of_running_totals(table, roles, values, remarks);
  warn_of_codes(table, roles.observed, values.observations, options.interpolation.empty(), remarks);
  warn_of_codes(table, roles.covariates, values.covariates, options.accepts("missing-covariates"),
                remarks);
}

std::vector<std::string> guesses_about(const TextTable& table, const Roles& roles,
                                       const NumberReader& numbers, const Remarks& remarks) {
  const std::map<char, const char*> separators = {
      {',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {'|', "bars"}, {' ', "spaces"}};
  std::vector<std::string> guesses;
  if (const auto found = separators.find(table.layout().separator); found != separators.end())
    guesses.push_back(worded("{} separate the cells (data.separator)", found->second));
  if (!table.layout().header.empty())
    guesses.emplace_back("a header names the columns (data.header)");
  guesses.push_back(worded("numbers have a decimal {} (data.decimal)",
                           numbers.decimal_mark() == '.' ? "point" : "comma"));
  std::ranges::copy(remarks.guesses, std::back_inserter(guesses));
  std::vector<std::string> unread;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const auto is_in = [&](const auto& columns) {
      return std::ranges::find(columns, column) != columns.end();
    };
    if (column != roles.time && column != roles.unit && !is_in(roles.time_parts) &&
        !is_in(roles.covariates) && !is_in(roles.observed))
      unread.push_back(table.header()[column]);
  }
  if (!unread.empty())
    guesses.push_back("these columns are no series (data.columns): " + shorten(join(unread)));
  return guesses;
}

}  // namespace plait
