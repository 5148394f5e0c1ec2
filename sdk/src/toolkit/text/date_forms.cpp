#include "date_forms.hpp"

#include <algorithm>
#include <set>

#include "column_order.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

bool is_all_digits(std::string_view cell) {
  return cell.find_first_not_of("0123456789") == std::string_view::npos;
}

/// The year in the first four digits, and the number in the rest; or zeros, which are no date.
YearAndNumber year_then_number(std::string_view cell, std::size_t digits) {
  if (cell.size() != 4 + digits || !is_all_digits(cell))
    return digits == 2 ? year_and_number(cell).value_or(YearAndNumber()) : YearAndNumber();
  return {std::stoi(std::string(cell.substr(0, 4))), std::stoi(std::string(cell.substr(4)))};
}

bool fits_form(std::string_view cell, const char* form) {
  return date_in_form(cell, form, WeekRule::iso) || date_in_form(cell, form, WeekRule::mmwr);
}

bool all_fit(const TextTable& table, std::size_t column, const char* form) {
  return table.all_cells(column, [&](std::string_view cell) { return fits_form(cell, form); });
}

bool title_has(const TextTable& table, std::size_t column, const std::vector<std::string>& words) {
  const std::string title = plain_name(table.header()[column]);
  return std::ranges::any_of(
      words, [&](const std::string& word) { return title.find(word) != std::string::npos; });
}

/// What the job or the title says that the number after the year counts.
std::string stated_form(const TextTable& table, std::size_t column, const TableOptions& options) {
  if (title_has(table, column, {"month", "yyyymm", "monat", "mois"})) return "year-month";
  const bool weeks = !options.weeks.empty() ||
                     title_has(table, column, {"week", "wk", "ww", "woche", "semaine", "semana"});
  return weeks ? "year-week" : "";
}

/// For cells such as 2024-05.
std::string form_of_pairs(const TextTable& table, std::size_t column, const std::string& stated) {
  std::set<int> years;
  int most = 0;
  bool span_years = true;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<YearAndNumber> pair = year_and_number(table.cell(row, column));
    if (!pair) continue;
    years.insert(pair->year);
    most = std::max(most, pair->number);
    span_years = span_years && pair->spans_years();
  }
  if (stated.empty() && span_years && (years.size() > 1 || most > 53)) return "year-year";
  // A thirteenth month among several years is a slip, or the year's total.
  if (stated == "year-week" || (stated.empty() && most > (years.size() > 1 ? 13 : 12)))
    return "year-week";
  return is_date(table.cell(0, column)) ? "" : "year-month";
}

/// Digits are a date if the title says so, or if they jump as a date does at the end of a month or
/// a year.
std::string form_of_digits(const TextTable& table, std::size_t column, const std::string& stated) {
  const std::string_view first = table.cell(0, column);
  if (first.size() < 6 || first < "1600" || first > "2201") return "";
  const auto varies_in = [&](std::size_t digits) {
    return !table.all_cells(
        column, [&](std::string_view cell) { return cell.starts_with(first.substr(0, digits)); });
  };
  if (first.size() == 7) {
    const bool is_shown = title_has(table, column, {"date", "doy"}) || varies_in(4);
    return is_shown && all_fit(table, column, "year-day") ? "year-day" : "";
  }
  if (first.size() > 7)
    return (first.size() > 8 || varies_in(6)) && all_fit(table, column, "year-month-day")
               ? "year-month-day"
               : "";
  if (!stated.empty() && all_fit(table, column, stated.c_str())) return stated;
  // Those that never pass 4 could be quarters.
  const bool passes_four = !table.all_cells(
      column, [](std::string_view cell) { return year_then_number(cell, 2).number <= 4; });
  for (const char* form : {"year-month", "year-week"}) {
    if (varies_in(4) && passes_four && all_fit(table, column, form)) return form;
  }
  return "";
}

/// 01.2024 is also a number.
bool is_month_with_point(std::string_view cell) {
  return cell.size() == 7 && cell[2] == '.' && fits_form(cell, "month-year");
}

}  // namespace

std::optional<double> date_in_form(std::string_view cell, std::string_view form, WeekRule weeks) {
  if (form == "month-year") {
    std::string marked(cell);
    std::ranges::replace(marked, '.', '/');
    return unit_named_by(marked) == CalendarUnit::month ? parse_date(marked, DateOrder::day_first)
                                                        : std::nullopt;
  }
  if (form == "year-month-day") {
    if (cell.size() < 8 || cell.size() % 2 != 0 || !is_all_digits(cell)) return std::nullopt;
    const std::string clock(cell.size() > 8 ? cell.substr(8) : "00");
    return parse_date(std::string(cell.substr(0, 8)) + "T" + clock, DateOrder::day_first);
  }
  const auto [year, number] = year_then_number(cell, form == "year-day" ? 3 : 2);
  if (form == "year-day") return day_of_year(year, number);
  return form == "year-week" ? week_start(year, number, weeks) : calendar_day(year, number, 1);
}

std::string choose_date_form(const TextTable& table, std::size_t column,
                             const TableOptions& options) {
  if (options.dates.find("year") != std::string::npos) return options.dates;
  const std::string_view first = table.cell(0, column);
  if (first.size() == 8 && title_has(table, column, {"date"}) &&
      all_fit(table, column, "year-month-day"))
    return "year-month-day";
  if (options.recorded) return "";
  const std::string stated = stated_form(table, column, options);
  if (year_and_number(first)) return form_of_pairs(table, column, stated);
  if (is_all_digits(first)) return form_of_digits(table, column, stated);
  const bool pads =
      !table.all_cells(column, [](std::string_view cell) { return !cell.starts_with('0'); });
  return pads && table.all_cells(column, is_month_with_point) ? "month-year" : "";
}

bool holds_dates_in_digits(const TextTable& table, std::size_t column) {
  std::vector<std::string_view> cells = sample_of(table, column);
  std::erase_if(cells, is_word);
  return cells.size() > 2 && std::ranges::all_of(cells, [](std::string_view cell) {
           return cell >= "1800" && cell < "2101" && is_all_digits(cell) &&
                  (fits_form(cell, "year-week") || fits_form(cell, "year-month-day"));
         });
}

}  // namespace plait
