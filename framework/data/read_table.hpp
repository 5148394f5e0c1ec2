// From a table's cells to a series with a row for each time. Each step may throw `InputError`.
#pragma once

#include "framework/data/series.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait::host {

/// `content` has the options, and no rows yet.
Series::Content read_table(TextTable table, Series::Content content);

/// The part of that which reads the times and the values as they stand.
Series::Content read_rows(TextTable table, Series::Content content);

/// The lines of a file that `where` keeps. If it is a pipe, `options` then holds its bytes.
TextTable read_cells(DataOptions& options);

/// Applies `transform`, `scale` and `demean` to the observations, in that order. A difference drops
/// the first row, and is missing if either of its terms is. A negative scale turns censoring round.
void transform(Series::Content& content);

}  // namespace plait::host
