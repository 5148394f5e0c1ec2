#include "time_cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "marked_values.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/text_table.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

/// Whether it is among words that spaces separate.
bool is_listed(std::string_view word, std::string_view list) {
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t end = std::min(list.find(' ', start), list.size());
    if (list.substr(start, end - start) == word) return true;
    start = end + 1;
  }
  return false;
}

struct PartOfDate {
  std::string_view name;
  std::string_view other_names;
};

constexpr std::array<PartOfDate, 8> parts_of_dates = {{{"day", "dy dd doy tag jour dia"},
                                                       {"week", "wk woche kw semaine semana"},
                                                       {"month", "mon mo mm mth monat mois mes"},
                                                       {"quarter", "qtr quartal trimestre"},
                                                       {"year", "yr yyyy jahr annee ano"},
                                                       {"hour", "hr hh"},
                                                       {"minute", "mn"},
                                                       {"second", "sec"}}};

/// The letters of a title, up to any unit in brackets.
std::string letters_of_title(std::string_view title) {
  return join(words_in(plain_label(title.substr(0, title.find_first_of("([")))), "");
}

const PartOfDate* part_called(std::string_view word) {
  const auto* const found = std::ranges::find_if(parts_of_dates, [&](const PartOfDate& part) {
    return word == part.name || is_listed(word, part.other_names);
  });
  return found == parts_of_dates.end() ? nullptr : found;
}

/// Two letters, such as "mm" or "hr", more often stand for something else.
bool is_time_word(std::string_view word) {
  return is_listed(word,
                   "time date period yr wk yyyymm yyyymmdd yyyyww datum fecha zeit periode") ||
         (word.size() > 2 && part_called(word) != nullptr);
}

bool may_qualify_time(std::string_view word) {
  return is_listed(word,
                   "s h d ms min utc gmt local in of at no nr num number id index stamp point step "
                   "epi iso mmwr cdc calendar fiscal decimal dec obs observation ref reference "
                   "report reporting study sample sampling elapsed start starting end ending");
}

struct UnitOfTime {
  std::string_view name;
  std::string_view spellings;
  double in_day;
};

constexpr std::array<UnitOfTime, 6> units_of_time = {
    {{"weeks", "w wk week weeks", 1.0 / 7},
     {"days", "d day days", 1},
     {"hours", "h hr hrs hour hours", 24},
     {"minutes", "min mins minute minutes", 1440},
     {"seconds", "s sec secs second seconds", 86400},
     {"milliseconds", "ms", 864e5}}};

std::string_view take_run(std::string_view& text, std::string_view letters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(letters));
  text.remove_prefix(run.size());
  return run;
}

/// What follows the hours and their colon, in days.
std::optional<double> minutes_on(std::string_view text) {
  const std::optional<double> minutes = parse_number(take_digits(text));
  const std::optional<double> seconds =
      take_start(text, ":") ? parse_number(take_run(text, "0123456789.")) : 0;
  if (!minutes || !seconds || *minutes >= 60 || *seconds >= 60 || !text.empty())
    return std::nullopt;
  return (60 * *minutes + *seconds) / 86400;
}

}  // namespace

std::vector<std::string> words_in(std::string_view text) {
  std::string spaced = lower_case(text);
  std::ranges::replace_if(
      spaced, [](char byte) { return (byte & 0x80) == 0 && (byte < 'a' || byte > 'z'); }, ' ');
  std::vector<std::string> words = split(spaced, ' ');
  std::erase(words, "");
  return words;
}

bool is_usual_time_title(std::string_view title) {
  return is_listed(plain_name(title), "t time date day year datetime timestamp");
}

bool is_time_title(std::string_view title) {
  constexpr std::size_t longest = 30;
  const std::string letters = letters_of_title(title);
  if (letters.size() > longest) return false;
  // For each length: 1 if so many letters are all words of time, and 2 if one of those names it.
  std::vector<int> reached(letters.size() + 1);
  reached[0] = 1;
  for (std::size_t start = 0; start < letters.size(); ++start) {
    for (std::size_t end = start + 1; reached[start] > 0 && end <= letters.size(); ++end) {
      const std::string_view word = std::string_view(letters).substr(start, end - start);
      const int level = is_time_word(word) ? 2 : may_qualify_time(word) ? reached[start] : 0;
      reached[end] = std::max(reached[end], level);
    }
  }
  return reached.back() == 2 || (letters == "t" && title.find_first_of("([") < title.size());
}

std::string date_part(std::string_view title, bool strictly) {
  const std::string letters = letters_of_title(title);
  std::string_view core = letters;
  for (const char* start : {"mmwr", "epi", "iso", "cdc", "calendar", "reporting", "report", "ref"})
    take_start(core, start);
  for (const std::string_view end : {"number", "num", "no", "nr", "ofyear", "ofmonth", "ofday"}) {
    if (part_called(core) == nullptr && core.ends_with(end)) core.remove_suffix(end.size());
  }
  const PartOfDate* const called = part_called(core);
  // "day 2" and "week_1" are columns of values.
  const bool numbered = title.find_first_of("0123456789") < title.find_first_of("([");
  if (called != nullptr && !(strictly && numbered)) return std::string(called->name);
  for (const PartOfDate& part : parts_of_dates) {
    if (!strictly && plain_name(title).find(part.name) != std::string::npos)
      return std::string(part.name);
  }
  return "";
}

std::optional<Duration> parse_duration(std::string_view cell) {
  const std::string lower = lower_case(cell);
  std::string_view text = lower;
  const bool is_iso = take_start(text, "p");
  // pandas writes an hour before the start as "-1 days +23:00:00".
  const bool is_negative = take_start(text, "-");
  const bool adds_clock = text.find("day") != std::string_view::npos;
  bool in_clock = false;
  Duration duration;
  for (bool first = true; first || !text.empty(); first = false) {
    in_clock = (is_iso && take_start(text, "t")) || in_clock;
    const std::optional<double> count = parse_number(take_run(text, "0123456789."));
    if (!count) return std::nullopt;
    const double sign = is_negative && (first || !adds_clock) ? -1 : 1;
    if (take_start(text, ":")) {
      const std::optional<double> rest = minutes_on(text);
      if (!rest) return std::nullopt;
      return Duration{duration.days + sign * (*count / 24 + *rest)};
    }
    take_start(text, " ");
    std::string_view word = take_run(text, is_iso ? "dhmsw" : "acdehikmnorstuwy");
    if (word == "m" && (in_clock || (!is_iso && !first))) word = "min";
    const auto* const unit = std::ranges::find_if(
        units_of_time, [&](const UnitOfTime& each) { return is_listed(word, each.spellings); });
    if (unit == units_of_time.end()) return std::nullopt;
    duration = {duration.days + sign * *count / unit->in_day, first && !is_iso ? unit->name : "",
                sign * *count};
    take_run(text, ", +");
  }
  return duration;
}

bool is_part_of_day(std::string_view cell) {
  const double number = parse_number(cell).value_or(-1);
  return number >= 0 && number < 1;
}

std::optional<double> number_in_label(std::string_view cell) {
  const std::size_t digits = cell.find_first_of("0123456789");
  if (digits == std::string_view::npos) {
    const std::optional<double> day = parse_date("1970 " + std::string(cell), DateOrder::day_first);
    return day ? std::optional(std::round(*day / 30.4) + 1) : std::nullopt;
  }
  const std::string word = plain_name(cell.substr(0, digits));
  if (!is_time_word(word) && !is_listed(word, "t d w m q y fy")) return std::nullopt;
  return parse_decimal(cell.substr(digits), '.');
}

std::optional<YearAndNumber> year_and_number(std::string_view cell) {
  const std::string_view year = take_digits(cell);
  const bool parted = take_run(cell, "-/_ ").size() == 1 || take_start(cell, "\u2013");
  const std::string_view number = take_digits(cell);
  if (year.size() != 4 || !parted || number.empty() || number.size() == 3 || number.size() > 4 ||
      !cell.empty())
    return std::nullopt;
  return YearAndNumber{std::stoi(std::string(year)), std::stoi(std::string(number))};
}

double time_key(std::string_view cell, DateOrder order) {
  if (const std::optional<double> number = parse_decimal(cell, '.')) return *number;
  if (const auto pair = year_and_number(cell))
    return *calendar_day(pair->year, 1, 1) + (pair->number > 53 ? 0 : pair->number);
  for (const WeekRule weeks : {WeekRule::iso, WeekRule::mmwr}) {
    if (const std::optional<double> day = parse_date(cell, order, weeks)) return *day;
    order = order == DateOrder::day_first ? DateOrder::month_first : DateOrder::day_first;
  }
  if (const std::optional<Duration> duration = parse_duration(cell)) return duration->days;
  for (const char mark : {'.', ','}) {
    if (const std::optional<double> number = parse_decimal(without_flag(cell), mark))
      return *number;
  }
  return number_in_label(cell).value_or(not_a_number);
}

bool names_total(std::string_view cell) {
  // The US Bureau of Labor Statistics gives a year's mean as one more month or quarter.
  if (cell == "M13" || cell == "Q05") return true;
  return std::ranges::any_of(words_in(cell), [](const std::string& word) {
    return is_listed(word,
                     "total totals subtotal sum all overall annual average avg mean median gesamt "
                     "insgesamt summe");
  });
}

}  // namespace plait
