// A file of delimited text, as cells.
#pragma once

#include <map>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/layout.hpp"
#include "plait/toolkit/text/records.hpp"

namespace plait {

class TextTable {
 public:
  /// `text` is UTF-8, and `name` stands for it in messages. Throws `InputError`.
  TextTable(std::string_view text, std::string name, const LayoutOptions& options,
            bool decimal_comma = false);

  /// A table of cells that a program has arranged. `like` gives it its name and its remarks.
  TextTable(const TextTable& like, std::vector<std::string> header,
            const std::vector<Record>& rows);

  /// A column that the file does not name is called V1, V2, ... by its place.
  const std::vector<std::string>& header() const { return header_; }
  bool is_named(std::size_t column) const { return named_[column]; }
  const Layout& layout() const { return layout_; }
  const std::string& name() const { return name_; }

  std::size_t rows() const { return rows_.size(); }
  /// A null byte follows it.
  std::string_view cell(std::size_t row, std::size_t column) const;
  std::size_t line(std::size_t row) const { return lines_[rows_[row]]; }

  /// Whether `test` holds for every cell of a column.
  template <class Test>
  bool all_cells(std::size_t column, Test test) const {
    for (std::size_t row = 0; row < rows(); ++row) {
      if (!test(cell(row, column))) return false;
    }
    return true;
  }

  /// What follows the table, such as notes or another table.
  struct Remainder {
    std::size_t line = 0;  ///< Of its start; 0 if there is none.
    bool has_values = false;
  };
  Remainder remainder() const { return remainder_; }

  /// How many lines among the rows look like one, but were taken for comments.
  std::size_t commented_rows() const { return commented_rows_; }

  /// Makes a column "time" of the header's times, and a column of each row. It needs
  /// `Layout::first_time_column`.
  void transpose();

  /// The same for a panel: a row for each cell, with the columns `unit`, "time" and "value".
  void lengthen(std::size_t unit);

  /// Keeps only these rows, in this order.
  void keep_rows(const std::vector<std::size_t>& rows);

  /// The column of that name, or else the one that differs only in case, spaces, points and
  /// underscores. Throws an `InputError` at `location` unless there is exactly one.
  std::size_t column(const std::string& wanted, const std::string& location) const;
  bool has_column(const std::string& wanted) const;

  /// The message, after the file, the line, the column and the cell.
  std::string about(std::size_t row, std::size_t column, const std::string& message) const;
  /// Throws that as an `InputError`.
  [[noreturn]] void fail(std::size_t row, std::size_t column, const std::string& message) const;

 private:
  void name_columns(std::size_t width);
  void start_again(std::vector<std::string> header);
  void clear_rows();
  void add_row(const Record& record);
  void read_rows(std::string_view text, bool numbered_rows);
  bool ends_at(const Record& record, std::size_t last, bool after_gap, RecordScanner rest);

  std::string name_;
  Layout layout_;
  std::vector<std::string> header_;
  std::vector<bool> named_;
  std::size_t least_cells_ = 0;
  std::multimap<std::string, std::size_t> by_plain_name_;
  std::string cells_;
  std::vector<std::size_t> starts_ = {0};
  std::vector<std::size_t> lines_;
  std::vector<std::size_t> rows_;
  std::vector<std::size_t> column_lines_;  ///< Of a table that was transposed.
  Remainder remainder_;
  std::size_t commented_rows_ = 0;
};

/// The first cell of the column that is not missing, or an empty one.
std::string_view first_cell(const TextTable& table, std::size_t column);

/// `plain_name` without accents, which one system writes in a letter and another after it.
std::string plain_label(std::string_view label);

}  // namespace plait
