#include "plait/toolkit/text/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

namespace chrono = std::chrono;

constexpr double seconds_in_day = 86400;

/// A run of digits, or a month's name.
struct Field {
  int value = 0;
  std::size_t digits = 0;  ///< 0 for a name.
};

std::optional<Field> take_number(std::string_view& text, std::size_t most_digits) {
  const std::string_view digits = take_digits(text);
  if (digits.empty() || digits.size() > most_digits) return std::nullopt;
  Field field = {0, digits.size()};
  for (const char digit : digits) field.value = 10 * field.value + (digit - '0');
  return field;
}

std::optional<Field> take_field(std::string_view& text) {
  constexpr std::array<std::string_view, 12> months = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  const std::string_view word =
      text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  if (word.size() < 3) return take_number(text, 4);
  for (std::size_t k = 0; k < months.size(); ++k) {
    if (months[k].starts_with(word) && take_start(text, word))
      return Field{static_cast<int>(k + 1), 0};
  }
  return std::nullopt;
}

std::optional<double> days_to(Field year, int month, int day) {
  // The pivot of POSIX's strptime.
  if (year.digits == 2) year.value += year.value < 69 ? 2000 : 1900;
  if (year.digits != 2 && year.digits != 4) return std::nullopt;
  return calendar_day(year.value, month, day);
}

/// The first day of what a date names.
struct NamedDay {
  std::optional<double> day;
  CalendarUnit unit = CalendarUnit::none;
};

std::string_view take_gap(std::string_view& text) {
  const std::string_view gap = text.substr(0, text.find_first_not_of("-/., "));
  text.remove_prefix(gap.size());
  return gap;
}

/// Where the year comes last, other numbers are more likely ratios or codes.
bool is_likely_year(Field field) { return field.value >= 1800 && field.value < 2200; }

/// The letter before the number of a week, month, quarter or half of a year, or else 0.
char take_period_letter(std::string_view& text) {
  for (const std::string_view word : {"week ", "week", "wk", "w", "m", "q", "h", "s"}) {
    if (text.find_first_of("0123456789") == word.size() && take_start(text, word)) return word[0];
  }
  return 0;
}

NamedDay period_in_year(Field year, char letter, int number, WeekRule weeks) {
  if (letter == 'w') return {week_start(year.value, number, weeks), CalendarUnit::week};
  if (letter == 'm') return {days_to(year, number, 1), CalendarUnit::month};
  if (letter == 'q') return {days_to(year, 3 * number - 2, 1), CalendarUnit::quarter};
  return {days_to(year, 6 * number - 5, 1)};
}

/// What follows the letter in 2024Q1 or 2020-W53; or in 2020-W53-4 and 2020W534, with their day.
NamedDay take_period(std::string_view& text, Field year, char letter, WeekRule weeks) {
  const std::optional<Field> number = take_number(text, letter == 'w' ? 3 : 2);
  if (!number) return {};
  const bool compact = number->digits == 3;
  const NamedDay period =
      period_in_year(year, letter, compact ? number->value / 10 : number->value, weeks);
  if (letter != 'w' || !(compact || take_start(text, "-"))) return period;
  const int day = compact ? number->value % 10 : take_number(text, 1).value_or(Field()).value;
  return period.day && day >= 1 && day <= 7 ? NamedDay{*period.day + day - 1} : NamedDay();
}

/// Q1 2024, Q1-24, 1Q2024 or W05 2024.
NamedDay period_before_year(std::string_view text, WeekRule weeks) {
  char letter = take_period_letter(text);
  const std::optional<Field> number = take_number(text, 2);
  if (letter == 0 && take_start(text, "q")) letter = 'q';
  const std::string_view gap = take_gap(text);
  const std::optional<Field> year = take_number(text, 4);
  if (!number || !year || !text.empty() || letter == 0 || letter == 'm' || letter == 's') return {};
  const bool is_short = year->digits == 2 && letter == 'q' && gap == "-";
  if (!is_short && (!is_likely_year(*year) || gap == ".")) return {};
  return period_in_year(*year, letter, number->value, weeks);
}

/// A month with its year, or a day of the year.
NamedDay from_two_fields(Field first, std::string_view gap, Field second) {
  const bool marked = gap == "-" || gap == "/";
  if (first.digits == 4 && second.digits == 3 && gap == "-")
    return {day_of_year(first.value, second.value)};
  if (first.digits == 4 && (second.digits == 0 || marked))
    return {days_to(first, second.value, 1), CalendarUnit::month};
  const bool year_last = first.digits == 0 ? second.digits == 4 || gap == "-"
                                           : first.digits <= 2 && marked && is_likely_year(second);
  return year_last ? NamedDay{days_to(second, first.value, 1), CalendarUnit::month} : NamedDay();
}

void skip_weekday(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find_first_of(", "));
  if (word.size() < 3 || word[0] < 'a') return;
  for (const std::string_view day :
       {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
    if (day.starts_with(word) && take_start(text, word)) take_gap(text);
  }
}

NamedDay take_day(std::string_view& text, DateOrder order, WeekRule weeks) {
  // Eight digits are a date by themselves only if a time of day follows.
  if (text.size() > 8 && text[8] == 't' && text.find_first_not_of("0123456789") == 8) {
    const auto digits = static_cast<int>(parse_number(take_digits(text)).value_or(0));
    return {calendar_day(digits / 10000, digits / 100 % 100, digits % 100)};
  }
  skip_weekday(text);
  const std::optional<Field> first = take_field(text);
  if (first && first->digits == 4 && (text.starts_with(":q") || text.starts_with("_")))
    text.remove_prefix(1);
  const std::string_view gap = take_gap(text);
  if (!first || gap.size() > 2) return {};
  if (const char letter = first->digits == 4 ? take_period_letter(text) : '\0')
    return take_period(text, *first, letter, weeks);
  const std::optional<Field> second = take_field(text);
  if (!second) return {};
  if (text.empty()) return from_two_fields(*first, gap, *second);
  const std::string_view next_gap = take_gap(text);
  const std::optional<Field> third = take_number(text, 4);
  const bool named = first->digits == 0 || second->digits == 0;
  const bool marked = gap == next_gap && (gap == "-" || gap == "/" || gap == ".");
  if (!third || (!named && !marked)) return {};
  if (first->digits == 4) return {days_to(*first, second->value, third->value)};
  // Nobody writes the month first with points.
  const bool day_first = named ? first->digits > 0 : gap == "." || order == DateOrder::day_first;
  return {day_first ? days_to(*third, second->value, first->value)
                    : days_to(*third, first->value, second->value)};
}

/// The seconds by which the zone at the end of a time is ahead of UTC.
std::optional<double> zone_offset(std::string_view text) {
  if (text.empty() || text == "z" || text == "utc" || text == "gmt") return 0;
  const int sign = take_start(text, "+") ? 1 : take_start(text, "-") ? -1 : 0;
  const std::optional<Field> hours = take_number(text, 4);
  const std::optional<Field> minutes = take_start(text, ":") ? take_number(text, 2) : Field();
  if (sign == 0 || !hours || !minutes || !text.empty()) return std::nullopt;
  if (hours->digits == 4) return sign * 60 * (hours->value / 100 * 60 + hours->value % 100);
  return sign * 60 * (hours->value * 60 + minutes->value);
}

/// After ISO's "T", the colons and the minutes may be left out.
std::optional<double> seconds_of_day(std::string_view text, bool is_iso) {
  const auto take_part = [&] {
    std::string_view part = text.substr(0, 2);
    const Field field = take_number(part, 2).value_or(Field{99});
    text.remove_prefix(field.digits);
    return field.value;
  };
  const auto goes_on = [&] {
    return take_start(text, ":") || (is_iso && text.find_first_of("0123456789") == 0);
  };
  int hour = take_part();
  const int minute = goes_on() ? take_part() : is_iso ? 0 : 99;
  const int second = goes_on() ? take_part() : 0;
  if (hour > 24 || minute > 59 || second > 60) return std::nullopt;
  double fraction = 0;
  double unit = 1;
  for (const char digit : take_start(text, ".") ? take_digits(text) : "") {
    unit /= 10;
    fraction += unit * (digit - '0');
  }
  take_start(text, " ");
  if (take_start(text, "am")) hour %= 12;
  if (take_start(text, "pm")) hour = hour % 12 + 12;
  const std::optional<double> offset = zone_offset(trim(text));
  if (!offset) return std::nullopt;
  return 3600 * hour + 60 * minute + second + fraction - *offset;
}

NamedDay named_day(std::string_view cell, DateOrder order, WeekRule weeks) {
  constexpr std::size_t longest = 48;
  if (cell.size() > longest) return {};
  const std::string lower = lower_case(cell);
  std::string_view text = lower;
  const NamedDay named = take_day(text, order, weeks);
  if (!named.day) return period_before_year(lower, weeks);
  if (text.empty()) return named;
  // A span of days, as pandas writes a week.
  if (take_start(text, "/") || take_start(text, " - ") || take_start(text, " to ")) {
    const std::optional<double> last = take_day(text, order, weeks).day;
    if (last < named.day || !text.empty()) return {};
    return {named.day, last == *named.day + 6 ? CalendarUnit::week : CalendarUnit::none};
  }
  const bool is_iso = take_start(text, "t");
  if (!is_iso && !take_start(text, " ") && !take_start(text, ", ")) return {};
  const std::optional<double> seconds = seconds_of_day(text, is_iso);
  return seconds ? NamedDay{*named.day + *seconds / seconds_in_day} : NamedDay();
}

}  // namespace

std::optional<double> calendar_day(int year, int month, int day) {
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;
  const auto date = chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(chrono::sys_days(date).time_since_epoch().count());
}

std::optional<double> day_of_year(int year, int day) {
  const std::optional<double> first = calendar_day(year, 1, 1);
  if (!first || day < 1 || *first + day - 1 > calendar_day(year, 12, 31)) return std::nullopt;
  return *first + day - 1;
}

std::optional<double> week_start(int year, int week, WeekRule rule) {
  const std::optional<double> fourth = calendar_day(year, 1, 4);
  if (!fourth || week < 1) return std::nullopt;
  // Day 0 was a Thursday.
  const double shift = rule == WeekRule::iso ? 3 : 4;
  const double start = 7 * (std::floor((*fourth + shift) / 7) + week - 1) - shift;
  return start + 3 <= calendar_day(year, 12, 31) ? std::optional(start) : std::nullopt;
}

std::optional<double> parse_date(std::string_view cell, DateOrder order, WeekRule weeks) {
  return named_day(cell, order, weeks).day;
}

double zone_of(std::string_view cell) {
  const std::size_t sign = cell.find_first_of("+-", std::min(cell.find(':'), cell.find('T', 7)));
  if (sign == std::string_view::npos) return 0;
  return zone_offset(trim(cell.substr(sign))).value_or(0) / seconds_in_day;
}

double local_time(double days, double zone) {
  constexpr double microseconds = 1e6 * seconds_in_day;
  if (zone == 0) return days;
  const double whole = std::round(days + zone);
  return whole + std::round((days - whole + zone) * microseconds) / microseconds;
}

CalendarUnit unit_named_by(std::string_view date) {
  const NamedDay named = named_day(date, DateOrder::day_first, WeekRule::iso);
  const NamedDay other =
      named.day ? named : named_day(date, DateOrder::month_first, WeekRule::mmwr);
  return other.day ? other.unit : CalendarUnit::none;
}

bool is_date(std::string_view cell) {
  return parse_date(cell, DateOrder::day_first) ||
         parse_date(cell, DateOrder::month_first, WeekRule::mmwr);
}

bool has_short_year(std::string_view cell) {
  for (int field = 0; field < 3; ++field) {
    if (!take_number(cell, 2)) return false;
    cell.remove_prefix(std::min<std::size_t>(1, cell.size()));
  }
  return true;
}

std::string iso_date(double days) {
  // Further from 1970, a count of days no longer holds microseconds.
  const std::int64_t unit = std::abs(days) < 65536 ? 1 : 1000;
  const double whole = std::floor(days);
  const auto moment = chrono::days(std::llround(whole)) +
                      chrono::microseconds(unit * std::llround((days - whole) * seconds_in_day *
                                                               1e6 / static_cast<double>(unit)));
  const chrono::days day = chrono::floor<chrono::days>(moment);
  const chrono::year_month_day date{chrono::sys_days(day)};
  const chrono::hh_mm_ss clock(moment - day);
  const auto fraction = static_cast<int>(clock.subseconds().count());
  std::array<char, 80> letters{};
  std::snprintf(letters.data(), letters.size(), "%04d-%02u-%02uT%02d:%02d:%02d.%06d",
                static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                static_cast<unsigned>(date.day()), static_cast<int>(clock.hours().count()),
                static_cast<int>(clock.minutes().count()),
                static_cast<int>(clock.seconds().count()), fraction);
  const std::string text = letters.data();
  if (moment == day) return text.substr(0, text.find('T'));
  return text.substr(0, text.size() - (fraction == 0 ? 7 : fraction % 1000 == 0 ? 3 : 0));
}

}  // namespace plait
