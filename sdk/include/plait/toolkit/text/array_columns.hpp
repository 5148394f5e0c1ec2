// The names of the columns that hold the entries of arrays by dimension.
#pragma once

#include "plait/toolkit/text/labels.hpp"

namespace plait {

/// Lists of columns may name an array by dimension in one word, its own or another. This writes out
/// such a word, as "reports[London]", "reports[Leeds]" and so on.
void write_out_arrays(const std::vector<std::vector<std::string>*>& lists,
                      const std::vector<LabelledArray>& arrays);

/// Calls `cases[London]` the column that a table calls `cases_London`; or `London`, if `cases` is
/// the only array. Columns whose titles are to be `kept` are left alone.
void name_columns_by_label(TextTable& table, const std::vector<LabelledArray>& arrays,
                           const std::vector<std::string>& kept);

/// Refuses a table that has one column for a whole array, but no column of its labels.
void require_label_columns(const TextTable& table, const std::vector<LabelledArray>& arrays,
                           const std::string& unit);

/// For `columns` that are taken in order as the arrays' entries, unless those are only numbered.
void warn_of_unlabelled_columns(const std::vector<std::string>& columns,
                                const std::vector<LabelledArray>& arrays,
                                std::vector<std::string>& warnings);

}  // namespace plait
