#include "plait/toolkit/text/table_times.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "column_order.hpp"
#include "date_columns.hpp"
#include "marked_values.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"
#include "row_order.hpp"
#include "time_cells.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// Rows at one hour of the local clock are days apart, though UTC says otherwise when the clocks
/// change, and puts their midnight on another date.
bool keeps_local_hour(const std::vector<double>& times, const std::vector<double>& zones) {
  const double first = local_time(times[0], zones[0]);
  bool differs = false;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (std::abs(std::remainder(local_time(times[row], zones[row]) - first, 1)) > 1e-9)
      return false;
    const bool is_hour_again =
        row > 0 && zones[row] != zones[row - 1] && std::abs(times[row] - times[row - 1]) < 1.5 / 24;
    if (is_hour_again) return false;
    differs = differs || zones[row] != (first == std::floor(first) ? 0 : zones[0]);
  }
  return differs;
}

void apply_zone(TextTable& table, std::size_t column, std::vector<double>& times,
                TableOptions& options, Remarks& remarks) {
  std::vector<double> zones(times.size());
  for (std::size_t row = 0; row < zones.size(); ++row)
    zones[row] = zone_of(table.cell(row, column));
  const bool is_table = !options.interpolation.empty();
  if (options.zone.empty() && !options.recorded && !is_table && keeps_local_hour(times, zones))
    options.zone = "local";
  if (options.zone != "local") return;
  remarks.notes.emplace_back("times by the local clock (data.zone)");
  const auto make_local = [](GivenTime& given) {
    given = {local_time(given.time, given.zone), given.is_date, 0, given.days};
  };
  for (auto* given : {&options.start, &options.from, &options.to})
    if (*given) make_local(**given);
  for (auto& [unit, start] : options.unit_starts) make_local(start);
  std::vector<std::size_t> kept;
  std::vector<double> local;
  for (std::size_t row = 0; row < times.size(); ++row) {
    const double time = local_time(times[row], zones[row]);
    // A table passes over the hour that comes again when the clocks go back.
    if (is_table && row > 0 && times[row] > times[row - 1] && time <= local.back() &&
        zones[row] < zones[kept.back()])
      continue;
    kept.push_back(row);
    local.push_back(time);
  }
  table.keep_rows(kept);
  times = local;
}

/// Sorting such rows would put the early hours of the second day first.
void refuse_past_midnight(const TextTable& table, const Roles& roles) {
  const ColumnOrder order(table, roles, {*roles.time});
  const bool turns_seldom =
      !order.never_turns() && 3 * std::min(order.rises, order.falls) <= order.steps.size();
  if (!turns_seldom || std::ranges::max(order.keys) >= 1 ||
      !find_series_labels(table, roles, order.keys, roles.observed).empty())
    return;
  for (std::size_t row = 1; row < order.keys.size(); ++row) {
    if (std::abs(order.keys[row] - order.keys[row - 1]) > 0.5 &&
        roles.unit_of(table, row) == roles.unit_of(table, row - 1))
      table.fail(row, *roles.time,
                 "seems to be on another day than the line before. Add a column of dates.");
  }
}

/// Durations in one unit keep it, and any others are in days.
std::vector<double> read_durations(const TextTable& table, std::size_t column, Remarks& remarks) {
  std::vector<double> days;
  std::vector<double> counts;
  std::set<std::string_view> units;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<Duration> duration = parse_duration(table.cell(row, column));
    if (!duration && parse_number(table.cell(row, column)) != 0)
      table.fail(row, column,
                 "is not a duration like the others. Correct it." + advice_to_drop(table, row));
    days.push_back(duration ? duration->days : 0);
    counts.push_back(duration ? duration->count : 0);
    if (duration) units.insert(duration->unit);
  }
  const bool has_one_unit = units.size() == 1 && !units.begin()->empty();
  remarks.notes.push_back(
      worded("the times are durations, in {}", has_one_unit ? *units.begin() : "days"));
  return has_one_unit ? counts : days;
}

std::vector<double> read_spans_of_years(const TextTable& table, std::size_t column,
                                        Remarks& remarks) {
  std::vector<double> years;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<YearAndNumber> pair = year_and_number(table.cell(row, column));
    if (!pair || !pair->spans_years())
      table.fail(row, column,
                 "is not two years, as 2019/20 is. Correct it." + advice_to_drop(table, row));
    years.push_back(pair->year);
  }
  remarks.notes.emplace_back("each time is the first of its two years (data.dates)");
  return years;
}

/// Labels such as "Week 5" must all have the same word.
std::vector<double> read_numbers(const TextTable& table, std::size_t column,
                                 const NumberReader& numbers) {
  const auto word_of = [&](std::size_t row) {
    const std::string_view cell = table.cell(row, column);
    const std::size_t digits = cell.find_first_of("0123456789");
    return digits == std::string_view::npos ? "" : plain_name(cell.substr(0, digits));
  };
  const bool labelled = mostly(table, column, [](std::string_view cell) {
    return !is_number(cell) && number_in_label(cell);
  });
  std::vector<double> times;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    const std::optional<double> number =
        labelled && word_of(row) == word_of(0) ? number_in_label(cell) : std::nullopt;
    if (!number && (labelled || (!is_reading(cell) && !is_censored(cell)))) {
      const char* const fault = is_missing(cell) ? "is missing, which a time may not be"
                                                 : "is neither a number nor a date";
      const bool has_others =
          mostly(table, column, [](std::string_view each) { return !std::isnan(time_key(each)); });
      table.fail(row, column,
                 worded("{}. {}", fault,
                        has_others ? "Correct it." + advice_to_drop(table, row)
                                   : "Write it as in 2024-01-31, 2024-01 or 2024-W05, or name "
                                     "another column in data.time."));
    }
    times.push_back(number ? *number : numbers.number(row, column));
  }
  return times;
}

/// A panel has the most of any unit.
void find_rounding(const TextTable& table, const Roles& roles, const TableTimes& read,
                   TableOptions& options, Remarks& remarks) {
  if (!options.accepts("rounded-times")) return;
  const auto rounding_of = read.dates ? rounding_of_days : rounding_of_years;
  double most = 0;
  for (std::size_t first = 0, end = 0; first < table.rows(); first = end) {
    while (end < table.rows() && roles.unit_of(table, end) == roles.unit_of(table, first)) ++end;
    most = std::max(most, rounding_of({&read.times[first], end - first}));
  }
  if (!options.rounding && !options.recorded && options.zone.empty() && most > 0)
    options.rounding = most;
  if (options.rounding > 0)
    remarks.notes.push_back(
        worded("times good to {} (data.rounding)", in_digits(*options.rounding, 6)));
}

}  // namespace

TableTimes read_times(TextTable& table, const Roles& roles, const NumberReader& numbers,
                      TableOptions& options, Remarks& remarks) {
  const std::size_t column = *roles.time;
  TableTimes read = read_dates(table, roles, options, remarks);
  if (read.dates) {
    apply_zone(table, column, read.times, options, remarks);
  } else if (options.dates == "year-year") {
    read.times = read_spans_of_years(table, column, remarks);
  } else if (mostly(table, column,
                    [](std::string_view cell) { return parse_duration(cell).has_value(); })) {
    read.times = read_durations(table, column, remarks);
    refuse_past_midnight(table, roles);
  } else {
    read.times = read_numbers(table, column, numbers);
  }
  if (options.periods == "end" && read.period != CalendarUnit::none) {
    for (double& time : read.times) time = add_units(time, read.period, 1);
    remarks.notes.push_back(
        worded("each row covers its {}, and has the time at which that ends (data.periods)",
               name_of(read.period)));
  }
  keep_rows_in_span(table, roles, read, options);
  check_order(table, roles, read.times, options, remarks);
  find_rounding(table, roles, read, options, remarks);
  return read;
}

}  // namespace plait
