// What whole columns of a table mean. One cell can settle how to read the others.
#pragma once

#include "framework/data/data_options.hpp"
#include "framework/data/table.hpp"

namespace plait::host {

/// Reads numbers with the one decimal mark that a file uses. A sign of their unit is passed over.
class NumberReader {
 public:
  /// Throws `InputError` if the mark matters in these columns, and nothing settles it.
  NumberReader(const TextTable& table, const std::vector<std::size_t>& columns,
               const DataOptions& options);

  /// Throws `InputError` unless the cell is a finite number.
  double number(std::size_t row, std::size_t column) const;

 private:
  const TextTable& table_;
  char mark_ = '.';
  std::vector<std::string_view> units_;  ///< For each column, a currency's sign, "%" or nothing.
};

/// The first cell of the column that is not missing, or an empty one.
std::string_view first_cell(const TextTable& table, std::size_t column);

}  // namespace plait::host
