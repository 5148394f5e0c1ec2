// Which of a table's columns hold its time, where the job does not say.
#pragma once

#include "plait/toolkit/text/roles.hpp"

namespace plait {

struct TimeChoice {
  std::vector<std::size_t> columns;  ///< One, or the parts of a date, the greatest first; or none.
  std::vector<std::size_t> rivals;   ///< Others that tell the time, and so are no observations.
  /// If there is none, a column that looks like a time but cannot serve as one.
  std::optional<std::size_t> unusable;
  /// Whether that may well be out of order or have gaps, so that numbering the rows would mislead.
  bool is_unsafe = false;
};

/// Chooses among the columns that are not `taken`. Of `roles` it reads only the unit.
TimeChoice choose_time(const TextTable& table, const Roles& roles, const std::vector<bool>& taken,
                       const TableOptions& options);

/// Whether a column holds whole numbers that rise by 1 from row to row.
bool counts_up(const TextTable& table, std::size_t column);

}  // namespace plait
