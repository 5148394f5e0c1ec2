#include "plait/toolkit/text/date_columns.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"
#include "wording.hpp"

namespace plait {
namespace {

using DayOfRow = std::function<std::optional<double>(std::size_t row, WeekRule weeks)>;

/// -1, which is in no date, unless the cell is a whole number.
int whole_number(std::string_view cell) {
  const double value = parse_number(cell).value_or(-1);
  return value >= 0 && value < 1e9 && value == std::floor(value) ? static_cast<int>(value) : -1;
}

/// Reads 202401 or 20240131 in a form that `data.dates` names.
std::optional<double> compact_date(std::string_view cell, std::string_view form, WeekRule weeks) {
  const int number = cell.size() == (form == "year-month-day" ? 8 : 6) ? whole_number(cell) : -1;
  if (form == "year-week") return week_start(number / 100, number % 100, weeks);
  if (form == "year-month") return calendar_day(number / 100, number % 100, 1);
  return calendar_day(number / 10000, number / 100 % 100, number % 100);
}

/// Digits are a date if the column's name says so, or if they jump as a date does at the end of a
/// month or year. Empty if they are plain numbers.
std::string compact_form(const TextTable& table, std::size_t column, bool recorded) {
  const auto all_are = [&](const char* form) {
    return table.all_cells(column, [&](std::string_view cell) {
      return compact_date(cell, form, WeekRule::iso) || compact_date(cell, form, WeekRule::mmwr);
    });
  };
  const bool named = plain_name(table.header()[column]).find("date") != std::string::npos;
  if (named && all_are("year-month-day")) return "year-month-day";
  const int first = whole_number(table.cell(0, column));
  const int year = first / (first < 1'000'000 ? 100 : 10000);
  if (recorded || year < 1600 || year > 2200) return "";
  const bool jumps = !table.all_cells(
      column, [&](std::string_view cell) { return whole_number(cell) / 100 == first / 100; });
  // Those that never pass 4 could be quarters.
  const bool passes_four =
      !table.all_cells(column, [](std::string_view cell) { return whole_number(cell) % 100 <= 4; });
  for (const char* form : {"year-month-day", "year-month", "year-week"}) {
    if (jumps && passes_four && all_are(form)) return form;
  }
  return "";
}

DateOrder date_order(const TextTable& table, std::size_t column, const TableOptions& options) {
  if (!options.dates.empty()) {
    return options.dates == "day-first" ? DateOrder::day_first : DateOrder::month_first;
  }
  constexpr const char* advice = R"(Set data.dates to "day-first" or "month-first".)";
  const auto may_start_with_year = [](std::string_view cell) {
    return is_date("20" + std::string(cell));
  };
  if (has_short_year(table.cell(0, column)) && table.all_cells(column, may_start_with_year)) {
    table.fail(0, column, worded("has a year of two digits, which must come last. {}", advice));
  }
  std::optional<std::size_t> doubtful;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto day_first = parse_date(table.cell(row, column), DateOrder::day_first);
    const auto month_first = parse_date(table.cell(row, column), DateOrder::month_first);
    if (day_first == month_first) continue;
    if (!day_first || !month_first)
      return day_first ? DateOrder::day_first : DateOrder::month_first;
    if (!doubtful) doubtful = row;
  }
  if (doubtful) {
    table.fail(*doubtful, column, worded("could have the day or the month first. {}", advice));
  }
  return DateOrder::day_first;
}

DayOfRow dates_in_parts(const TextTable& table, const std::vector<std::size_t>& columns) {
  std::vector<std::string> parts;
  parts.reserve(columns.size());
  for (const std::size_t column : columns) parts.push_back(date_part(table.header()[column]));
  const std::string form = join(parts, " ");
  if (!contains({"year quarter", "year month", "year week", "year day", "year month day"}, form)) {
    fail_at("data.time",
            "list the year, and then the quarter, month, week or day, or the month and the day. "
            "Each column's name must say which it is.");
  }
  return [&table, columns, form](std::size_t row, WeekRule weeks) -> std::optional<double> {
    const int year = whole_number(table.cell(row, columns[0]));
    const std::string_view second = table.cell(row, columns[1]);
    if (year < 1000) return std::nullopt;
    if (form == "year day") return day_of_year(year, whole_number(second));
    if (form == "year week") return week_start(year, whole_number(second), weeks);
    const char* const mark = form == "year quarter" && whole_number(second) >= 0 ? "Q" : "";
    const std::string day = columns.size() > 2 ? worded("-{}", table.cell(row, columns[2])) : "";
    return parse_date(worded("{}-{}{}{}", year, mark, second, day), DateOrder::day_first);
  };
}

/// The rule under which fewer weeks are impossible or skipped, since the two give a week 53 to
/// different years. Failing that, the columns' names decide.
WeekRule likelier_weeks(const TextTable& table, const Roles& roles, const DayOfRow& day_of) {
  const auto faults = [&](WeekRule rule) {
    std::size_t count = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::optional<double> day = day_of(row, rule);
      const double gap = day && row > 0 ? std::abs(*day - day_of(row - 1, rule).value_or(*day)) : 0;
      count += !day ? table.rows() : gap > 7 ? 1 : 0;
    }
    return count;
  };
  const std::string title =
      plain_name(table.header()[roles.time_parts.empty() ? *roles.time : roles.time_parts[1]]);
  const bool named = title.starts_with("mmwr") || title.starts_with("epi");
  return faults(WeekRule::mmwr) < faults(WeekRule::iso) + (named ? 1 : 0) ? WeekRule::mmwr
                                                                          : WeekRule::iso;
}

}  // namespace

std::string date_part(const std::string& title) {
  const std::string name = plain_name(title);
  const std::vector<std::vector<std::string>> parts = {{"day", "dy", "dd", "doy"},
                                                       {"week", "wk"},
                                                       {"month", "mon", "mo", "mm"},
                                                       {"quarter", "qtr"},
                                                       {"year", "yr", "yyyy"}};
  for (const std::vector<std::string>& words : parts) {
    if (contains(words, name) || name.find(words[0]) != std::string::npos) return words[0];
  }
  return "";
}

std::vector<double> read_dates(const TextTable& table, const Roles& roles, TableOptions& options) {
  const std::size_t column = *roles.time;
  const std::string form = options.dates.starts_with("year")
                               ? options.dates
                               : compact_form(table, column, options.recorded);
  DayOfRow day_of;
  if (!roles.time_parts.empty()) {
    day_of = dates_in_parts(table, roles.time_parts);
  } else if (!form.empty()) {
    if (!options.recorded) options.dates = form;
    day_of = [&](std::size_t row, WeekRule weeks) {
      return compact_date(table.cell(row, column), form, weeks);
    };
  } else if (is_date(first_cell(table, column))) {
    day_of = [&, order = date_order(table, column, options)](std::size_t row, WeekRule weeks) {
      return parse_date(table.cell(row, column), order, weeks);
    };
  } else {
    return {};
  }
  if (options.weeks.empty() && day_of(0, WeekRule::iso) != day_of(0, WeekRule::mmwr)) {
    options.weeks = likelier_weeks(table, roles, day_of) == WeekRule::iso ? "iso" : "mmwr";
  }
  std::vector<double> days(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<double> day =
        day_of(row, options.weeks == "mmwr" ? WeekRule::mmwr : WeekRule::iso);
    if (!day) {
      table.fail(row, roles.time_parts.empty() ? column : roles.time_parts.back(),
                 worded("is not a date like the others. Correct it, or remove the row{}.",
                        options.weeks.empty() ? "" : ", or set data.weeks"));
    }
    days[row] = *day;
  }
  return days;
}

}  // namespace plait
