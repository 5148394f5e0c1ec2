// Dates whose form only a whole column can show, as with 202405 or 2024-05.
#pragma once

#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/table_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

/// Reads a cell in a form that `data.dates` names, such as "year-week".
std::optional<double> date_in_form(std::string_view cell, std::string_view form, WeekRule weeks);

/// The form that the job, the column's title or its cells give. Empty if the cells are plain
/// numbers, or each says its own form.
std::string choose_date_form(const TextTable& table, std::size_t column,
                             const TableOptions& options);

/// Whether the column's numbers could all be dates in bare digits.
bool holds_dates_in_digits(const TextTable& table, std::size_t column);

}  // namespace plait
