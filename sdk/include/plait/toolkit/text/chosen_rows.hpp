// Which lines of a table are read, and in what order.
#pragma once

#include "plait/toolkit/text/roles.hpp"

namespace plait {

/// A row of bare separators has no time, so it cannot be a row of missing values.
void drop_empty_rows(TextTable& table);

/// Applies `data.where`. Warns of each wanted cell that a row which is left out may be meant to
/// match. Throws `InputError`.
void keep_matching_rows(TextTable& table, const TableOptions& options,
                        std::vector<std::string>& warnings);

/// Passes over lines of units, widths, codes and totals, with a note, as `data.tidy` allows.
void pass_over_asides(TextTable& table, const Roles& roles, TableOptions& options,
                      Remarks& remarks);

/// Applies `data.frequency`. Throws `InputError` if it is needed, since the time column has years,
/// quarters or months that overlap.
void keep_one_frequency(TextTable& table, const Roles& roles, const TableOptions& options);

/// Brings each unit's rows together, in the order in which the units first appear. Warns of labels
/// that may be slips. Throws `InputError`.
void group_by_unit(TextTable& table, std::size_t column, std::size_t most_units,
                   std::vector<std::string>& warnings);

}  // namespace plait
