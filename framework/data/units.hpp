// The units of a panel: from the rows of one table to a series for each, and back end to end.
#pragma once

#include <functional>

#include "framework/data/series.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait::host {

/// Leaves the series with no rows, and returns one that has nothing else.
Series::Content take_rows(Series::Content& content);
void append_rows(Series::Content& to, const Series::Content& from, std::size_t first,
                 std::size_t end);

// Each of these may throw `InputError`.

/// Moves the rows of `content`, which are those of the grouped table, into its `units`.
void split_into_units(const TextTable& table, std::size_t column, Series::Content& content);

/// Checks the starts of a panel's units, and gives them its calendar.
void settle_units(Series::Content& content);

/// A unit of the panel, with no rows yet.
Series::Content empty_unit(const Series::Content& panel, const std::string& label);

/// Makes the panel's own rows those of its units, end to end.
void join_units(Series::Content& panel);

/// Works on each unit of a panel, or else on the one series. A unit's errors get its label, and its
/// notes and warnings go to the panel.
void for_each_series(Series::Content& content, const std::function<void(Series::Content&)>& work);

}  // namespace plait::host
