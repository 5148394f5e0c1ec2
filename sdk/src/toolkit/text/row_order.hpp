// Which of a table's timed rows are kept, and in what order. Each function may throw `InputError`.
#pragma once

#include "plait/toolkit/text/table_times.hpp"

namespace plait {

/// Applies `data.from`, `data.to` and `data.sort`. A limit that takes in more than its own moment
/// is moved to the outermost row that it keeps, so that a run's job holds it exactly.
void keep_rows_in_span(TextTable& table, const Roles& roles, TableTimes& read,
                       TableOptions& options);

/// The times must rise within each unit, or repeat where rows may be replicates.
void check_order(const TextTable& table, const Roles& roles, const std::vector<double>& times,
                 const TableOptions& options, Remarks& remarks);

}  // namespace plait
