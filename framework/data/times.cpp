#include "framework/data/times.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "framework/data/cells.hpp"
#include "framework/data/dates.hpp"

namespace plait::host {
namespace {

/// The rows within the job's span of time, sorted if it asks for that.
std::vector<std::size_t> rows_in_span(const std::vector<double>& times, bool dates,
                                      const DataOptions& options) {
  const double from = options.from ? time_on_scale(*options.from, dates, "data.from") : -infinity;
  const double to = options.to ? time_on_scale(*options.to, dates, "data.to") : infinity;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (times[row] >= from && times[row] <= to) rows.push_back(row);
  }
  if (rows.empty()) {
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    fail_at(options.from ? "data.from" : "data.to",
            fmt::format("this leaves no rows. Those of {} go from {} to {}.", options.name(),
                        time_text(*first, dates), time_text(*last, dates)));
  }
  if (options.sort) {
    std::sort(rows.begin(), rows.end(), [&](std::size_t left, std::size_t right) {
      return std::pair(times[left], left) < std::pair(times[right], right);
    });
  }
  return rows;
}

/// The end of a piece of advice. A table of covariates cannot do without its times.
std::string or_without_time(const DataOptions& options) {
  return options.interpolation.empty() ? ", or set data.time to null to take the rows as they come."
                                       : ".";
}

void check_order(const TextTable& table, std::size_t column, const std::vector<double>& times,
                 const DataOptions& options) {
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (times[row] > times[row - 1]) continue;
    const bool repeated = times[row] == times[row - 1];
    table.fail(
        row, column,
        fmt::format("is {} the time on line {}. {}{}", repeated ? "the same as" : "earlier than",
                    table.line(row - 1), repeated ? "Remove one" : "Set data.sort to true",
                    or_without_time(options)));
  }
}

}  // namespace

double time_on_scale(GivenTime given, bool dates, const char* location) {
  if (given.is_date == dates) return given.time;
  fail_at(location, dates ? R"(the data's times are dates, so give a date, such as "2024-01-31".)"
                          : "the data's times are numbers, so give a number.");
}

void read_times(TextTable& table, std::size_t column, const NumberReader& numbers,
                const DataOptions& options, Series::Content& content) {
  std::vector<double> times = read_dates(table, column, options);
  content.dates = !times.empty();
  for (std::size_t row = times.size(); row < table.rows(); ++row) {
    if (row == 0 && is_word(table.cell(row, column))) {
      table.fail(row, column,
                 "is neither a number nor a date. Correct it" + or_without_time(options));
    }
    times.push_back(numbers.number(row, column));
  }
  const std::vector<std::size_t> rows = rows_in_span(times, content.dates, options);
  table.keep_rows(rows);
  for (const std::size_t row : rows) {
    content.times.push_back(times[row]);
    if (content.dates) content.time_labels.push_back(iso_date(times[row]));
  }
  check_order(table, column, content.times, options);
}

}  // namespace plait::host
