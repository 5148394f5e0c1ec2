// Dates in one column of a table, or in several.
#pragma once

#include "plait/toolkit/text/table_times.hpp"

namespace plait {

/// No times if the column holds no dates. What it decides about their form goes into `options`.
TableTimes read_dates(const TextTable& table, const Roles& roles, TableOptions& options,
                      Remarks& remarks);

}  // namespace plait
