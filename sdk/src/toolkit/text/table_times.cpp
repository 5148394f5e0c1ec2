#include "plait/toolkit/text/table_times.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/date_columns.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// The rows within the job's span of time, with each unit's sorted if it asks for that.
std::vector<std::size_t> rows_in_span(const TextTable& table, const Roles& roles,
                                      const std::vector<double>& times, bool dates,
                                      const TableOptions& options) {
  const double from = options.from ? time_on_scale(*options.from, dates, "data.from") : -infinity;
  const double to = options.to ? time_on_scale(*options.to, dates, "data.to") : infinity;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (times[row] >= from && times[row] <= to) rows.push_back(row);
  }
  if (rows.empty()) {
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    fail_at(options.from ? "data.from" : "data.to",
            worded("this leaves no rows. Those of {} go from {} to {}.", table.name(),
                   time_text(*first, dates), time_text(*last, dates)));
  }
  for (auto first = rows.begin(); options.sort && first != rows.end();) {
    const auto end = std::find_if(first, rows.end(), [&](std::size_t row) {
      return roles.unit_of(table, row) != roles.unit_of(table, *first);
    });
    std::sort(first, end, [&](std::size_t left, std::size_t right) {
      return std::pair(times[left], left) < std::pair(times[right], right);
    });
    first = end;
  }
  return rows;
}

/// The end of a piece of advice. A table of covariates cannot do without its times.
std::string or_without_time(const TableOptions& options) {
  return options.interpolation.empty() ? ", or set data.time to null to take the rows as they come."
                                       : ".";
}

/// If many times repeat, looks for the column with the fewest values that tells their rows apart.
void refuse_several_series(const TextTable& table, const Roles& roles,
                           const std::vector<double>& times, bool may_repeat) {
  constexpr std::size_t most_columns = 100;
  if (4 * std::set(times.begin(), times.end()).size() > 3 * times.size()) return;
  std::set<std::string_view> fewest;
  std::size_t best = 0;
  for (std::size_t column = 0; column < std::min(table.header().size(), most_columns); ++column) {
    const auto is_in = [&](const auto& columns) { return std::ranges::count(columns, column) > 0; };
    if (may_repeat && (is_in(roles.observed) || is_in(roles.covariates))) continue;
    std::set<std::string_view> values;
    std::set<std::pair<std::string_view, double>> rows;
    while (rows.size() < times.size() &&
           rows.emplace(table.cell(rows.size(), column), times[rows.size()]).second) {
      values.insert(table.cell(rows.size() - 1, column));
    }
    if (rows.size() < times.size() || 2 * values.size() > times.size()) continue;
    if (!fewest.empty() && values.size() >= fewest.size()) continue;
    fewest = values;
    best = column;
  }
  if (fewest.empty()) return;
  throw InputError(worded(
      R"({} holds {} series, which column "{}" tells apart: {}. Choose one with data.where, as in {"{}": "{}"}, or fit them all as a panel by setting data.unit to "{}".{})",
      table.name(), fewest.size(), shorten(table.header()[best]),
      shorten(join({fewest.begin(), fewest.end()})), shorten(table.header()[best]),
      shorten(*fewest.begin()), shorten(table.header()[best]),
      may_repeat ? " If they all measure one state, set data.replicates to true." : ""));
}

/// Empty if rows may share a time, and otherwise what to do about two that do.
std::string advice_on_repeats(const TableOptions& options) {
  if (!options.interpolation.empty() || options.replicates == false) return "Remove one";
  if (!options.accepts("replicates"))
    return "For replicates, write the model as equations. Or remove one";
  if (options.transform.empty() || options.transform == "log") return "";
  return "Replicates cannot be differenced. Remove one";
}

void check_order(const TextTable& table, const Roles& roles, const std::vector<double>& times,
                 const TableOptions& options, Remarks& remarks) {
  const std::string advice = advice_on_repeats(options);
  std::size_t repeats = 0;
  std::size_t copies = 0;
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (times[row] > times[row - 1] || roles.unit_of(table, row) != roles.unit_of(table, row - 1))
      continue;
    const bool repeated = times[row] == times[row - 1];
    if (!roles.unit && repeats == 0 && options.replicates != true)
      refuse_several_series(table, roles, times, advice.empty());
    if (repeated && advice.empty()) {
      ++repeats;
      copies += std::ranges::all_of(roles.observed,
                                    [&](std::size_t column) {
                                      return table.cell(row, column) == table.cell(row - 1, column);
                                    })
                    ? 1
                    : 0;
      continue;
    }
    table.fail(row, *roles.time,
               worded("is {} the time on line {}. {}{}", repeated ? "the same as" : "earlier than",
                      table.line(row - 1), repeated ? advice : "Set data.sort to true",
                      or_without_time(options)));
  }
  if (repeats == 0) return;
  remarks.notes.push_back(so_many(repeats, "replicate") + " of the row before");
  if (copies < repeats || options.replicates) return;
  remarks.warnings.emplace_back(
      "Each row that repeats a time repeats its values too, and counts as a further measurement. "
      "Remove it if it is a copy, or else set data.replicates to true.");
}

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
    given = {local_time(given.time, given.zone), given.is_date};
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

CalendarUnit period_of(const TextTable& table, const Roles& roles, const TableOptions& options) {
  const std::string part = roles.time_parts.empty()
                               ? options.dates.substr(options.dates.rfind('-') + 1)
                               : date_part(table.header()[roles.time_parts.back()]);
  for (const CalendarUnit unit : {CalendarUnit::week, CalendarUnit::month, CalendarUnit::quarter}) {
    const auto names_it = [&](std::string_view cell) { return unit_named_by(cell) == unit; };
    if (part == name_of(unit) || table.all_cells(*roles.time, names_it)) return unit;
  }
  return CalendarUnit::none;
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
  TableTimes read;
  const std::size_t column = *roles.time;
  std::vector<double> times = read_dates(table, roles, options);
  read.dates = !times.empty();
  if (read.dates) {
    apply_zone(table, column, times, options, remarks);
    read.period = period_of(table, roles, options);
  }
  if (options.periods == "end" && read.period != CalendarUnit::none) {
    for (double& time : times) time = add_units(time, read.period, 1);
    remarks.notes.push_back(
        worded("each row covers its {}, and has the time at which that ends (data.periods)",
               name_of(read.period)));
  }
  for (std::size_t row = times.size(); row < table.rows(); ++row) {
    if (row == 0 && is_word(table.cell(row, column))) {
      table.fail(row, column,
                 "is neither a number nor a date. Correct it" + or_without_time(options));
    }
    times.push_back(numbers.number(row, column));
  }
  const std::vector<std::size_t> rows = rows_in_span(table, roles, times, read.dates, options);
  table.keep_rows(rows);
  for (const std::size_t row : rows) read.times.push_back(times[row]);
  check_order(table, roles, read.times, options, remarks);
  find_rounding(table, roles, read, options, remarks);
  return read;
}

}  // namespace plait
