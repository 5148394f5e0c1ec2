// What whole columns of a table mean. One cell can settle how to read the others.
#pragma once

#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/table_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

/// Reads numbers with the one decimal mark that a file uses. A sign of their unit, and a flag after
/// them, are passed over.
class NumberReader {
 public:
  /// Throws `InputError` if the mark matters in these columns, and nothing settles it.
  NumberReader(const TextTable& table, const std::vector<std::size_t>& columns,
               const TableOptions& options);

  /// Throws `InputError` unless the cell is a finite number.
  double number(std::size_t row, std::size_t column) const;

  /// The same for a cell that may be censored, whose bound it gives.
  double number(std::size_t row, std::size_t column, Censoring& censoring) const;

  /// Whether the cell says that there is no number.
  bool is_missing(std::size_t row, std::size_t column) const;

  char decimal_mark() const { return mark_; }

 private:
  std::string_view unflagged(std::size_t row, std::size_t column) const;
  [[noreturn]] void refuse_word(std::size_t row, std::size_t column) const;

  const TextTable& table_;
  const TableOptions& options_;
  char mark_ = '.';
  std::vector<std::string_view> units_;  ///< For each column, a currency's sign, "%" or nothing.
};

}  // namespace plait
