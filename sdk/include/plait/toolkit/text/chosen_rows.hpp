// Which lines of a table are read.
#pragma once

#include "plait/toolkit/text/table_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

/// A row of bare separators has no time, so it cannot be a row of missing values.
void drop_empty_rows(TextTable& table);

/// Applies `data.where`. Warns of each wanted cell that a row which is left out may be meant to
/// match. Throws `InputError`.
void keep_matching_rows(TextTable& table, const TableOptions& options,
                        std::vector<std::string>& warnings);

}  // namespace plait
