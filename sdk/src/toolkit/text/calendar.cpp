#include "plait/toolkit/text/calendar.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

// Days of a month, beside those from 1 to 31.
constexpr int first_working_day = 32;
constexpr int last_working_day = 33;

std::size_t day_of_week(double time) {
  return static_cast<std::size_t>(std::floor(time) - 7 * std::floor(time / 7));
}

/// 1970-01-01 was a Thursday.
constexpr std::bitset<7> weekend = 0b0001100;

/// Counts months from the year 0.
int month_of(double time) {
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(std::lround(std::floor(time))))};
  return 12 * static_cast<int>(date.year()) +
         static_cast<int>(static_cast<unsigned>(date.month())) - 1;
}

double first_day_in(int month) {
  const std::chrono::sys_days day = std::chrono::year(month / 12) / (month % 12 + 1) / 1;
  return static_cast<double>(day.time_since_epoch().count());
}

/// A day that the month is too short for is its last.
double day_in(int month, int day) {
  double time = day == first_working_day
                    ? first_day_in(month)
                    : std::min(first_day_in(month) + day - 1, first_day_in(month + 1) - 1);
  while (day >= first_working_day && weekend[day_of_week(time)])
    time += day == first_working_day ? 1 : -1;
  return time;
}

/// Of two middle gaps it takes the longer.
template <class Place>
double median_gap(View<const double> times, Place place) {
  std::vector<double> gaps;
  for (std::size_t k = 1; k < times.size(); ++k)
    gaps.push_back(place(times[k]) - place(times[k - 1]));
  const auto middle = gaps.begin() + static_cast<std::ptrdiff_t>(gaps.size() / 2);
  std::nth_element(gaps.begin(), middle, gaps.end());
  return *middle;
}

}  // namespace

Calendar::Calendar(View<const double> all_times, bool dates) {
  std::vector<double> times;
  std::ranges::unique_copy(all_times, std::back_inserter(times));
  if (times.size() < 2) return;
  spacing_ = median_gap(times, [](double time) { return time; });
  // The rounding in a gap would add up over many steps.
  constexpr double microseconds = 864e8;
  if (dates) spacing_ = std::max(std::round(spacing_ * microseconds), 1.0) / microseconds;
  if (dates && spacing_ >= 28) find_months(times);
  if (spacing_ < 7 && spacing_ == std::floor(spacing_)) find_closed_days(times, dates);
}

/// Holidays may move a few rows off their day of the month.
void Calendar::find_months(View<const double> times) {
  std::ptrdiff_t most = 0;
  const auto consider = [&](int day) {
    const auto matches = std::count_if(times.begin(), times.end(), [&](double time) {
      return day_in(month_of(time), day) == std::floor(time);
    });
    if (matches > most) day_of_month_ = day;
    most = std::max(most, matches);
  };
  for (int day = 31; day > 0; --day) consider(day);
  consider(first_working_day);
  consider(last_working_day);
  if (4 * static_cast<std::size_t>(most) > 3 * times.size()) {
    months_ = static_cast<int>(median_gap(times, month_of));
  }
}

/// One weekend is evidence enough. Other days must be passed over several times.
void Calendar::find_closed_days(View<const double> times, bool dates) {
  constexpr std::size_t fewest_weeks = 4;
  std::bitset<7> open;
  for (const double time : times) {
    if (!dates && time != std::floor(time)) return;
    open.set(day_of_week(time));
  }
  const double span = times[times.size() - 1] - times[0];
  const double to_saturday = static_cast<double>((9 - day_of_week(times[0])) % 7);
  if (span >= 7 * fewest_weeks && times.size() >= fewest_weeks * open.count()) {
    closed_ = ~open;
  } else if (dates && spacing_ <= 3 && (open & weekend).none() && span > to_saturday) {
    closed_ = weekend;
  }
}

std::string Calendar::in_words(bool dates) const {
  const auto every = [](double count, const std::string& unit) {
    return count == 1 ? "every " + unit : "every " + in_digits(count, 6) + " " + unit + "s";
  };
  if (months_ > 0)
    return months_ % 12 == 0 ? every(months_ / 12.0, "year") : every(months_, "month");
  if (!dates) return "every " + in_digits(spacing_, 6);
  if (closed_.any()) return "on " + std::to_string(7 - closed_.count()) + " days of the week";
  if (spacing_ >= 1)
    return std::fmod(spacing_, 7) == 0 ? every(spacing_ / 7, "week") : every(spacing_, "day");
  const double seconds = std::round(spacing_ * 864e8) / 1e6;
  return seconds >= 3600 ? every(seconds / 3600, "hour")
         : seconds >= 60 ? every(seconds / 60, "minute")
                         : every(seconds, "second");
}

double Calendar::moved(double time, std::size_t steps, int way) const {
  if (months_ > 0) {
    const int month = month_of(time) + way * months_ * static_cast<int>(steps);
    return day_in(month, day_of_month_) + (time - std::floor(time));
  }
  if (closed_.none()) return time + way * spacing_ * static_cast<double>(steps);
  const std::size_t in_week = 7 - closed_.count();
  const std::size_t weeks = steps / in_week;
  time += way * 7 * static_cast<double>(weeks);
  for (steps %= in_week; steps > 0; steps -= closed_[day_of_week(time)] ? 0 : 1) time += way;
  return time;
}

double Calendar::steps_between(double earlier, double later) const {
  if (months_ > 0) return static_cast<double>(month_of(later) - month_of(earlier)) / months_;
  if (closed_.none()) return (later - earlier) / spacing_;
  const double days = std::floor(later) - std::floor(earlier);
  double steps = std::floor(days / 7) * static_cast<double>(7 - closed_.count());
  for (int day = 1; day <= std::fmod(days, 7); ++day)
    steps += closed_[day_of_week(earlier + day)] ? 0 : 1;
  return steps;
}

}  // namespace plait
