#include "plait/toolkit/text/table_options.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "plait/toolkit/text/dates.hpp"

namespace plait {

double time_on_scale(const GivenTime& given, bool dates, const char* location) {
  if (given.is_date == dates) return given.time;
  fail_at(location, dates ? R"(the data's times are dates, so give a date, such as "2024-01-31".)"
                          : "the data's times are numbers, so give a number.");
}

bool has_time_of_day(std::string_view date) {
  const auto starts_clock = [](char before, char mark) {
    return before >= '0' && before <= '9' && (mark == 'T' || mark == 't');
  };
  return date.find(':', 5) != std::string_view::npos ||
         std::ranges::adjacent_find(date, starts_clock) != date.end();
}

std::string time_text(double time, bool is_date) {
  if (is_date) return iso_date(time);
  const bool is_ordinary = time == 0 || (std::abs(time) >= 1e-4 && std::abs(time) < 1e16);
  const auto style = is_ordinary ? std::chars_format::fixed : std::chars_format::scientific;
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), time, style).ptr};
}

}  // namespace plait
