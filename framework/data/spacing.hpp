// Gaps in a series' times, which matter to a model that takes one step for each row.
#pragma once

#include "framework/data/series.hpp"
#include "plait/toolkit/text/gaps.hpp"

namespace plait::host {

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
