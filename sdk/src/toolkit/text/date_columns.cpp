#include "date_columns.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "column_order.hpp"
#include "date_forms.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"
#include "time_cells.hpp"
#include "wording.hpp"

namespace plait {
namespace {

using DayOfRow = std::function<std::optional<double>(std::size_t row, WeekRule weeks)>;

/// Monthly rows on the first of the month would otherwise be the first days of each January.
bool are_firsts_of_months(const TextTable& table, std::size_t column, DateOrder order) {
  std::set<std::string> years;
  std::set<std::string> months;
  const bool firsts = table.all_cells(column, [&](std::string_view cell) {
    const std::string date = iso_date(parse_date(cell, order).value_or(1));
    years.insert(date.substr(0, 4));
    months.insert(date.substr(5, 2));
    return date.substr(8) == "01";
  });
  return firsts && years.size() > 1 && *months.rbegin() >= "10";
}

DateOrder date_order(const TextTable& table, std::size_t column, TableOptions& options,
                     Remarks& remarks) {
  constexpr const char* advice = R"(Set data.dates to "day-first" or "month-first".)";
  const auto may_start_with_year = [](std::string_view cell) {
    return is_date("20" + std::string(cell));
  };
  if (options.dates.empty() && has_short_year(table.cell(0, column)) &&
      table.all_cells(column, may_start_with_year)) {
    table.fail(0, column, worded("has a year of two digits, which must come last. {}", advice));
  }
  const auto name = [](DateOrder order) { return order == DateOrder::day_first ? "day" : "month"; };
  const DateOrder given =
      options.dates == "day-first" ? DateOrder::day_first : DateOrder::month_first;
  std::optional<std::size_t> doubtful;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto day_first = parse_date(table.cell(row, column), DateOrder::day_first);
    const auto month_first = parse_date(table.cell(row, column), DateOrder::month_first);
    if (day_first == month_first) continue;
    if (day_first && month_first) {
      doubtful = doubtful.value_or(row);
      continue;
    }
    if (!options.dates.empty()) return given;
    const DateOrder shown = day_first ? DateOrder::day_first : DateOrder::month_first;
    remarks.guesses.push_back(worded("dates have the {} first, as line {} shows (data.dates)",
                                     name(shown), table.line(row)));
    return shown;
  }
  if (!doubtful) return given;
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    if ((!options.dates.empty() && order != given) || !are_firsts_of_months(table, column, order))
      continue;
    options.dates = worded("{}-first", name(order));
    remarks.notes.push_back(
        worded("dates with the {} first, so that each starts a month (data.dates)", name(order)));
    return order;
  }
  if (!options.dates.empty()) return given;
  table.fail(*doubtful, column, worded("could have the day or the month first. {}", advice));
}

/// Jan-24 is a month only if the rows go by months, and two digits serve for one century at most.
void check_short_years(const TextTable& table, std::size_t column, const std::vector<double>& days,
                       const TableOptions& options, Remarks& remarks) {
  const std::string_view first = table.cell(0, column);
  for (std::string_view rest = first; !rest.empty(); rest.remove_prefix(rest.empty() ? 0 : 1)) {
    if (take_digits(rest).size() >= 4) return;
  }
  const auto [least, most] = std::ranges::minmax(days);
  if (!options.recorded && least < calendar_day(1979, 1, 1) && most >= calendar_day(2059, 1, 1)) {
    table.fail(static_cast<std::size_t>(std::ranges::find(days, most) - days.begin()), column,
               "would be after 2058, and other rows before 1979. Write the years in four digits.");
  }
  remarks.guesses.emplace_back("years of two digits are from 1969 to 2068");
  if (unit_named_by(first) != CalendarUnit::month || options.dates == "month-year") return;
  std::size_t moves = 0;
  std::size_t in_month = 0;
  for (std::size_t row = 1; row < days.size(); ++row) {
    moves += days[row] != days[row - 1] ? 1 : 0;
    in_month += days[row] != days[row - 1] && table.cell(row, column).substr(0, 3) ==
                                                  table.cell(row - 1, column).substr(0, 3)
                    ? 1
                    : 0;
  }
  if (2 * in_month <= moves || least < calendar_day(2001, 1, 1) || most >= calendar_day(2032, 1, 1))
    return;
  table.fail(
      0, column,
      R"(could be a month of a year, or a day with no year. For months, set data.dates to "month-year". For days, write their years too.)");
}

/// What the part of a date in this column counts. A column of periods says so in its cells.
std::string part_in(const TextTable& table, std::size_t column) {
  const std::string part = date_part(table.header()[column]);
  const std::string_view cell = first_cell(table, column);
  if (cell.find(':') != std::string_view::npos) return "clock";
  if (part.empty() && is_part_of_day(cell)) return "clock";
  const CalendarUnit unit = unit_named_by("2000-" + std::string(cell));
  return part.empty() && !is_number(cell) && unit != CalendarUnit::none ? name_of(unit) : part;
}

[[noreturn]] void refuse_parts() {
  fail_at("data.time",
          "list the year, and then the quarter, month, week or day, or the month and the day. "
          "The time of day, or the hour, minute and second, may follow these or a date. "
          "Each column's name must say which it is.");
}

/// A part is a number, or a label such as "Q4", "W05" or "Nov".
int number_of_part(std::string_view cell) {
  const double number = parse_number(cell).value_or(number_in_label(cell).value_or(-1));
  return number >= 0 && number < 1e4 && number == std::floor(number) ? static_cast<int>(number)
                                                                     : -1;
}

DayOfRow dates_in_parts(const TextTable& table, const std::vector<std::size_t>& columns,
                        const std::string& form) {
  if (!contains({"year quarter", "year month", "year week", "year day", "year month day"}, form))
    refuse_parts();
  return [&table, columns, form](std::size_t row, WeekRule weeks) -> std::optional<double> {
    const auto part = [&](std::size_t k) { return number_of_part(table.cell(row, columns[k])); };
    if (part(0) < 1000) return std::nullopt;
    if (form == "year day") return day_of_year(part(0), part(1));
    if (form == "year week") return week_start(part(0), part(1), weeks);
    if (form == "year quarter") return calendar_day(part(0), 3 * part(1) - 2, 1);
    return calendar_day(part(0), part(1), form == "year month" ? 1 : part(2));
  };
}

void add_times_of_day(const TextTable& table, const std::vector<std::size_t>& columns,
                      const std::string& form, std::vector<double>& days) {
  if (!contains({"clock", "hour", "hour minute", "hour minute second"}, form)) refuse_parts();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::vector<std::string> fields;
    fields.reserve(columns.size() + 1);
    for (const std::size_t column : columns) fields.emplace_back(table.cell(row, column));
    if (form == "hour") fields.emplace_back("00");
    const std::optional<double> part =
        form == "clock" && is_part_of_day(fields[0])
            ? parse_number(fields[0])
            : parse_date("1970-01-01 " + join(fields, ":"), DateOrder::day_first);
    if (!part)
      table.fail(row, columns[0], "does not give a time of day, such as 09:30. Correct it.");
    days[row] += *part;
  }
}

CalendarUnit period_of(const TextTable& table, std::size_t column, const std::string& form) {
  for (const CalendarUnit unit : {CalendarUnit::week, CalendarUnit::month, CalendarUnit::quarter}) {
    const auto names_it = [&](std::string_view cell) { return unit_named_by(cell) == unit; };
    if (form.empty() ? table.all_cells(column, names_it)
                     : form.ends_with(name_of(unit)) ||
                           (form == "month-year" && unit == CalendarUnit::month))
      return unit;
  }
  return CalendarUnit::none;
}

/// The rule under which fewer weeks are impossible or skipped, since the two give a week 53 to
/// different years. Failing that, the columns' names decide.
WeekRule likelier_weeks(const TextTable& table, std::size_t column, const DayOfRow& day_of) {
  const auto faults = [&](WeekRule rule) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::optional<double> day = day_of(row, rule);
      const double gap = day && row > 0 ? std::abs(*day - day_of(row - 1, rule).value_or(*day)) : 0;
      count += !day ? table.rows() : gap > 7 ? 1 : 0;
    }
    return count;
  };
  const std::string title = plain_name(table.header()[column]);
  const bool named =
      title.starts_with("mmwr") || title.starts_with("epi") || title.starts_with("cdc");
  return faults(WeekRule::mmwr) < faults(WeekRule::iso) + (named ? 1 : 0) ? WeekRule::mmwr
                                                                          : WeekRule::iso;
}

}  // namespace

TableTimes read_dates(const TextTable& table, const Roles& roles, TableOptions& options,
                      Remarks& remarks) {
  const std::size_t column = *roles.time;
  std::vector<std::size_t> of_day = {column};
  std::vector<std::size_t> of_clock;
  std::string form = date_part(table.header()[column]);
  std::vector<std::string> clock_form;
  for (std::size_t k = 1; k < roles.time_parts.size(); ++k) {
    const std::string part = part_in(table, roles.time_parts[k]);
    const bool is_clock = contains({"clock", "hour", "minute", "second"}, part);
    (is_clock ? of_clock : of_day).push_back(roles.time_parts[k]);
    if (is_clock) clock_form.push_back(part);
    if (!is_clock) form += " " + part;
  }
  DayOfRow day_of;
  if (of_day.size() > 1) {
    day_of = dates_in_parts(table, of_day, form);
  } else if (form = choose_date_form(table, column, options); !form.empty()) {
    if (!options.recorded) options.dates = form;
    if (form == "year-year") return {};
    remarks.guesses.push_back(worded("dates are written as {} (data.dates)", form));
    day_of = [&](std::size_t row, WeekRule weeks) {
      return date_in_form(table.cell(row, column), form, weeks);
    };
  } else if (is_date(first_cell(table, column)) || holds_dates(table, column)) {
    day_of = [&, order = date_order(table, column, options, remarks)](std::size_t row,
                                                                      WeekRule weeks) {
      return parse_date(table.cell(row, column), order, weeks);
    };
  } else {
    if (!of_clock.empty()) refuse_parts();
    return {};
  }
  if (options.weeks.empty() && day_of(0, WeekRule::iso) != day_of(0, WeekRule::mmwr)) {
    options.weeks = likelier_weeks(table, of_day.back(), day_of) == WeekRule::iso ? "iso" : "mmwr";
  }
  TableTimes read = {.dates = true};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<double> day =
        day_of(row, options.weeks == "mmwr" ? WeekRule::mmwr : WeekRule::iso);
    if (!day) {
      const bool lacks_year = number_of_part(table.cell(row, column)) < 1000;
      table.fail(
          row, lacks_year ? column : of_day.back(),
          worded("is not a date like the others. Correct it{}.{}",
                 options.weeks.empty() ? "" : ", or set data.weeks", advice_to_drop(table, row)));
    }
    read.times.push_back(*day);
  }
  if (of_day.size() == 1) check_short_years(table, column, read.times, options, remarks);
  if (of_clock.empty()) read.period = period_of(table, column, form);
  if (!of_clock.empty()) add_times_of_day(table, of_clock, join(clock_form, " "), read.times);
  return read;
}

}  // namespace plait
