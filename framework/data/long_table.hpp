// The tables of a model whose arrays go by dimensions.
#pragma once

#include "framework/data/series.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait::host {

/// As `read_rows`, for any table. If it has a column for a dimension, each array's column becomes
/// one for each of its entries, and an absent line is missing. Throws `InputError`.
Series::Content read_labelled_rows(TextTable table, Series::Content content);

}  // namespace plait::host
