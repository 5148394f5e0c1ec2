// What one cell or one title may say of a time, short of being a date.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "plait/toolkit/text/dates.hpp"

namespace plait {

/// Whether a column with this title is the time unless another has a better claim.
bool is_usual_time_title(std::string_view title);

/// Whether all the title's words are about time, as in "epi_week", "Time (s)" or "TIME_PERIOD".
bool is_time_title(std::string_view title);

/// What a title says that its column holds: "year", "quarter", "month", "week", "day", "hour",
/// "minute", "second" or nothing. Strictly, it must say nothing else, as "MMWR Week" does not.
std::string date_part(std::string_view title, bool strictly = false);

struct Duration {
  double days = 0;
  std::string_view unit;  ///< If it is one number of one unit, as "5 min" is.
  double count = 0;       ///< Of that unit.
};

/// Reads "5 min", "1 days 02:00:00", "PT1H30M" or "09:30".
std::optional<Duration> parse_duration(std::string_view cell);

/// Whether it is a number from 0 up to 1, as a workbook stores a time of day.
bool is_part_of_day(std::string_view cell);

/// The number in a label such as "Week 5", "W05" or "FY2020", or that of a month's name.
std::optional<double> number_in_label(std::string_view cell);

struct YearAndNumber {
  int year = 0;
  int number = 0;

  /// Whether the number is the next year, as in 2019/20.
  bool spans_years() const { return number == year + 1 || number == (year + 1) % 100; }
};

/// Reads 2024-05, 2024_5 or 2019/2020, whatever the second number counts.
std::optional<YearAndNumber> year_and_number(std::string_view cell);

/// A number that rises with the time, whatever form a column's cells have; or NaN if it is no time.
double time_key(std::string_view cell, DateOrder order = DateOrder::day_first);

/// Whether a cell that stands in place of a time says that its line sums up others.
bool names_total(std::string_view cell);

/// The runs of letters, in lower case.
std::vector<std::string> words_in(std::string_view text);

}  // namespace plait
