// Gaps in a series' times, which matter to a model that takes one step for each row.
#pragma once

#include "framework/data/series.hpp"

namespace plait::host {

struct UnevenGaps {
  std::size_t count = 0;
  std::size_t worst = 0;  ///< The row after the gap that is furthest from one step.
  double worst_steps = 1;
  double absent = 0;      ///< How many rows would fill them.
  bool fillable = false;  ///< Whether each is a whole number of steps.
  /// Whether the only reading is that rows were left out, and nothing need be made up to add them.
  bool plainly_absent = false;
};

/// A unit has that of its panel.
Calendar calendar_of(const Series::Content& content);

/// The gaps that are not one step of the series' calendar. Weekends and holidays between working
/// days, and months of unequal length, do not count.
UnevenGaps find_uneven_gaps(const Series::Content& content);

/// Adds a row with nothing observed at each step of the calendar that has none. Throws
/// `InputError` if the times are on no such grid.
void fill_absent_rows(Series::Content& content);

/// For rows at the ends of their periods: adds a row with nothing observed at the start of each
/// period that has none, so that no count covers more than its own.
void open_periods(Series::Content& content);

}  // namespace plait::host
