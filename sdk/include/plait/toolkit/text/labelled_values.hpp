// An array's values, from a table that has no times.
#pragma once

#include "plait/toolkit/text/labels.hpp"
#include "plait/toolkit/text/table_options.hpp"

namespace plait {

struct ValuesWanted {
  LabelledArray array;  ///< With no axes, the table settles the sizes.
  std::string column;  ///< If it is empty, that of the array's name, or else all that hold numbers.
  std::optional<double> otherwise;  ///< For the entries that the table lacks.
  bool may_ignore_labels = false;  ///< Whether an array with no axes takes labelled lines in order.
};

struct TableOfValues {
  std::vector<std::size_t> sizes;
  std::vector<double> entries;  ///< The last index runs fastest.
  /// The axes, other than numbered ones, for which the table has no labels. They go by position.
  std::vector<std::size_t> unmatched;
};

/// Each index takes its labels from a column, or the last from the header. Lines and columns of
/// other labels are passed over. Throws `InputError`.
TableOfValues read_values(TextTable table, const ValuesWanted& wanted, const TableOptions& options);

}  // namespace plait
