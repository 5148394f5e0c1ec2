// The times of a table's rows.
#pragma once

#include "plait/toolkit/text/number_reader.hpp"
#include "plait/toolkit/text/periods.hpp"
#include "plait/toolkit/text/roles.hpp"

namespace plait {

struct TableTimes {
  std::vector<double> times;
  bool dates = false;                        ///< Whether they are days from 1970-01-01.
  CalendarUnit period = CalendarUnit::none;  ///< What the file's times name.
};

/// The times rise within each unit. The table is left with the rows from `data.from` to `data.to`,
/// in that order. What it decides goes into `options`. Throws `InputError`.
TableTimes read_times(TextTable& table, const Roles& roles, const NumberReader& numbers,
                      TableOptions& options, Remarks& remarks);

}  // namespace plait
