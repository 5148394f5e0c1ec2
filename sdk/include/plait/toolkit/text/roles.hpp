// Which columns of a table hold the time, the unit, the observations and the covariates.
#pragma once

#include "plait/toolkit/text/table_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

struct Roles {
  std::optional<std::size_t> time;
  std::vector<std::size_t> time_parts;  ///< See `TableOptions::time_parts`.
  /// If the rows are numbered, the columns that look like a time all the same.
  std::vector<std::size_t> unused_time;
  std::optional<std::size_t> unit;
  std::vector<std::size_t> observed;
  std::vector<std::size_t> covariates;

  /// The label of a row's unit. Empty unless the table is a panel.
  std::string_view unit_of(const TextTable& table, std::size_t row) const {
    return unit ? table.cell(row, *unit) : std::string_view();
  }
};

/// Also names, in `options`, the columns that the job has not. Throws `InputError`.
Roles choose_columns(const TextTable& table, TableOptions& options);

}  // namespace plait
