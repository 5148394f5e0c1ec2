// How far a column orders a table's rows.
#pragma once

#include <algorithm>

#include "plait/toolkit/text/roles.hpp"

namespace plait {

/// Some cells from each end of a column that are not missing.
std::vector<std::string_view> sample_of(const TextTable& table, std::size_t column);

/// Whether dates make up a fair part of the column. Lines that are not data may still be among
/// them.
bool holds_dates(const TextTable& table, std::size_t column);

/// Whether most of the column's sample passes the test.
template <class Test>
bool mostly(const TextTable& table, std::size_t column, Test test) {
  const std::vector<std::string_view> cells = sample_of(table, column);
  return 2 * std::ranges::count_if(cells, test) > std::ssize(cells);
}

/// The steps of a possible time from row to row, within each unit.
struct ColumnOrder {
  /// The columns are the time's parts, the greatest first.
  ColumnOrder(const TextTable& table, const Roles& roles, std::vector<std::size_t> parts);

  bool never_turns() const { return (rises == 0) != (falls == 0); }
  bool is_strict() const { return never_turns() && ties == 0; }
  /// Whether it has more values than `other`, and each of them goes with one of those.
  bool refines(const ColumnOrder& other) const;

  std::vector<std::size_t> columns;
  std::vector<double> keys;   ///< One for each row, and NaN where that has no time.
  std::vector<double> steps;  ///< Those that are not 0.
  std::size_t rises = 0, falls = 0, ties = 0;
  std::size_t values = 0;   ///< How many differ.
  std::size_t repeats = 0;  ///< Of a value that the unit has had.
};

/// The fewest columns of labels that tell apart the rows of a unit which share a time. Empty if
/// few rows share one, or no columns do. Those in `values` count only if they hold words.
std::vector<std::size_t> find_series_labels(const TextTable& table, const Roles& roles,
                                            const std::vector<double>& times,
                                            const std::vector<std::size_t>& values);

}  // namespace plait
