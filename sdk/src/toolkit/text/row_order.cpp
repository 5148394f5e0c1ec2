#include "row_order.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "column_order.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// What R's `window` allows: far more than rounding, and far less than a step.
double slack_of(std::vector<double> times) {
  std::ranges::sort(times);
  double least = infinity;
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (times[row] > times[row - 1]) least = std::min(least, times[row] - times[row - 1]);
  }
  return least < infinity ? 1e-5 * least : 0;
}

/// The days that a limit names, from the first up to but not including the second.
std::pair<double, double> days_named_by(const GivenTime& limit, const TableOptions& options,
                                        const char* location) {
  const CalendarUnit unit = unit_named_by(limit.days);
  if (unit == CalendarUnit::none) return {limit.time, limit.time + 1};
  if (unit == CalendarUnit::month && options.dates == "year-week" && limit.days.size() <= 7)
    fail_at(location,
            R"(this could be a week or a month. Write it as in "2024-W05" or "2024-01-31".)");
  const WeekRule weeks = options.weeks == "mmwr" ? WeekRule::mmwr : WeekRule::iso;
  const double first = parse_date(limit.days, DateOrder::day_first, weeks).value_or(limit.time);
  const double end = add_units(first, unit, 1);
  return options.periods == "end" ? std::pair(end, end + 1) : std::pair(first, end);
}

/// `way` is -1 for `data.from`, and 1 for `data.to`.
void settle_limit(GivenTime& limit, double way, const TextTable& table, std::size_t column,
                  const TableTimes& read, const TableOptions& options) {
  const char* const location = way < 0 ? "data.from" : "data.to";
  time_on_scale(limit, read.dates, location);
  if (options.recorded || (read.dates && limit.days.empty())) return;
  const double slack = read.dates ? 0 : slack_of(read.times);
  const auto [first, end] = days_named_by(limit, options, location);
  if (read.dates) limit = {first, true, 0, iso_date(first)};
  std::optional<double> outermost;
  bool differs = false;
  for (std::size_t row = 0; row < read.times.size(); ++row) {
    const double time = read.times[row];
    const double local =
        options.zone.empty() ? local_time(time, zone_of(table.cell(row, column))) : time;
    const double beyond = way * (time - limit.time);
    const bool kept = !read.dates ? beyond <= slack : way < 0 ? local >= first : local < end;
    differs = differs || kept != (beyond <= 0);
    if (kept && (!outermost || way * time > way * *outermost)) outermost = time;
  }
  if (differs) limit = {outermost.value_or(limit.time - way), read.dates};
}

/// Empty if rows may share a time, and otherwise what to do about two that do.
std::string advice_on_repeats(const TableOptions& options) {
  if (!options.interpolation.empty() || options.replicates == false) return "Remove one";
  if (!options.accepts("replicates"))
    return "For replicates, write the model as equations. Or remove one";
  if (options.transform.empty() || options.transform == "log") return "";
  return "Replicates cannot be differenced. Remove one";
}

/// Says which columns tell several series apart, if some do.
std::optional<OpenChoice> several_series(const TextTable& table, const Roles& roles,
                                         const std::vector<double>& times,
                                         const TableOptions& options, bool may_repeat) {
  std::vector<std::size_t> values;
  if (may_repeat && !options.surveying) {
    values = roles.observed;
    values.insert(values.end(), roles.covariates.begin(), roles.covariates.end());
  }
  const std::vector<std::size_t> columns = find_series_labels(table, roles, times, values);
  if (columns.empty()) return std::nullopt;
  std::set<std::string> series;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string label;
    for (const std::size_t column : columns)
      label.append(label.empty() ? "" : "/").append(table.cell(row, column));
    series.insert(label);
  }
  std::vector<std::string> names;
  std::vector<std::string> pairs;
  decltype(TableOptions::where) first;
  for (const std::size_t column : columns) {
    const std::string cell(table.cell(0, column));
    names.push_back('"' + shorten(table.header()[column]) + '"');
    pairs.push_back(worded(R"({}: "{}")", names.back(), shorten(cell)));
    first.emplace_back(table.header()[column], std::vector{cell});
  }
  std::string message = worded(
      "{} holds {} series{}, which {} {} {} apart: {}. Choose one with data.where, as in {{}}",
      table.name(), series.size(), roles.unit ? " for each unit" : "",
      columns.size() > 1 ? "columns" : "column", join(names, " and "),
      columns.size() > 1 ? "tell" : "tells", shorten(join({series.begin(), series.end()})),
      join(pairs));
  if (!roles.unit) {
    message += worded(", or fit {} as a panel by setting data.unit to {}",
                      columns.size() > 1 ? "several" : "them all", names[0]);
    if (columns.size() > 1)
      message += worded(" and data.where to {{}}", join({pairs.begin() + 1, pairs.end()}));
  }
  message += may_repeat ? ". If they all measure one state, set data.replicates to true." : ".";
  return OpenChoice(message, [first](TableOptions& changed) {
    const bool makes_panel = changed.unit.empty();
    if (makes_panel) changed.unit = first[0].first;
    changed.where.insert(changed.where.end(), first.begin() + (makes_panel ? 1 : 0), first.end());
  });
}

}  // namespace

void keep_rows_in_span(TextTable& table, const Roles& roles, TableTimes& read,
                       TableOptions& options) {
  if (options.from) settle_limit(*options.from, -1, table, *roles.time, read, options);
  if (options.to) settle_limit(*options.to, 1, table, *roles.time, read, options);
  const std::vector<double> times = std::exchange(read.times, {});
  // Two ways of writing one moment may be a rounding apart.
  const auto is_within = [&](double time, const std::optional<GivenTime>& limit, double way) {
    const double beyond = limit ? way * (time - limit->time) : 0;
    return beyond <= 0 || (read.dates && beyond < 1e-9 && iso_date(time) == iso_date(limit->time));
  };
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (is_within(times[row], options.from, -1) && is_within(times[row], options.to, 1))
      rows.push_back(row);
  }
  if (rows.empty()) {
    const auto [first, last] = std::ranges::minmax(times);
    fail_at(options.from ? "data.from" : "data.to",
            worded("this leaves no rows. Those of {} go from {} to {}.", table.name(),
                   time_text(first, read.dates), time_text(last, read.dates)));
  }
  for (auto first = rows.begin(); options.sort && first != rows.end();) {
    const auto end = std::find_if(first, rows.end(), [&](std::size_t row) {
      return roles.unit_of(table, row) != roles.unit_of(table, *first);
    });
    std::stable_sort(first, end, [&](std::size_t left, std::size_t right) {
      return times[left] < times[right];
    });
    first = end;
  }
  table.keep_rows(rows);
  for (const std::size_t row : rows) read.times.push_back(times[row]);
}

void check_order(const TextTable& table, const Roles& roles, const std::vector<double>& times,
                 const TableOptions& options, Remarks& remarks) {
  const std::string advice = advice_on_repeats(options);
  std::optional<OpenChoice> several;
  std::size_t repeats = 0;
  std::size_t copies = 0;
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (times[row] > times[row - 1] || roles.unit_of(table, row) != roles.unit_of(table, row - 1))
      continue;
    const bool is_replicate = times[row] == times[row - 1] && advice.empty();
    if (repeats == 0 && options.replicates != true)
      several = several_series(table, roles, times, options, advice.empty());
    // A panel often numbers its replicates in a column, so there this is only a warning.
    if (several && (!is_replicate || !(roles.unit || options.recorded))) throw OpenChoice(*several);
    if (times[row] < times[row - 1]) {
      throw OpenChoice(table.about(row, *roles.time,
                                   worded("is earlier than the time on line {}. Set data.sort to "
                                          "true. Or, if the time is wrong, correct it.",
                                          table.line(row - 1))),
                       [](TableOptions& changed) { changed.sort = true; });
    }
    if (!is_replicate) {
      table.fail(row, *roles.time,
                 worded("is the same as the time on line {}. {}, as by setting data.drop to {}.",
                        table.line(row - 1), advice, table.line(row)));
    }
    ++repeats;
    const auto is_copied = [&](std::size_t column) {
      return table.cell(row, column) == table.cell(row - 1, column);
    };
    copies += std::ranges::all_of(roles.observed, is_copied) ? 1 : 0;
  }
  if (repeats == 0) return;
  remarks.notes.push_back(so_many(repeats, "replicate") + " of the row before");
  if (several) remarks.warnings.emplace_back(several->what());
  if (copies < repeats || options.replicates) return;
  remarks.warnings.emplace_back(
      "Each row that repeats a time repeats its values too, and counts as a further measurement. "
      "Remove it if it is a copy, or else set data.replicates to true.");
}

}  // namespace plait
