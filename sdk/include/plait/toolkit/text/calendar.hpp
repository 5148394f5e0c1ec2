#pragma once

#include <bitset>
#include <optional>
#include <string>

#include "plait/abi/views.hpp"

namespace plait {

/// The rule that a series' times follow: every so many months, on some days of the week, or at an
/// even spacing.
class Calendar {
 public:
  /// The times do not fall, and there is at least one. `dates` says that they are days from
  /// 1970-01-01.
  Calendar(View<const double> all_times, bool dates);

  /// The time so many steps after one of the series.
  double after(double time, std::size_t steps) const { return moved(time, steps, 1); }
  double before(double time, std::size_t steps) const { return moved(time, steps, -1); }

  /// How many steps a gap between two rows takes. It need not be a whole number.
  double steps_between(double earlier, double later) const;

  /// Whether some days of the week have no rows, as at a market, which also closes on holidays.
  bool has_working_days() const { return closed_.any(); }

  /// Such as "every 3 months". `dates` is as it was for the times.
  std::string in_words(bool dates) const;

 private:
  double moved(double time, std::size_t steps, int way) const;
  void find_months(View<const double> times);
  void find_closed_days(View<const double> times, bool dates);

  double spacing_ = 1;     ///< The median gap.
  int months_ = 0;         ///< In a step; 0 unless the rows go by months.
  int day_of_month_ = 0;   ///< See `day_in`.
  std::bitset<7> closed_;  ///< By the day's number, modulo 7.
};

}  // namespace plait
