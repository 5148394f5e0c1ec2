// Dates in one column of a table, or in several.
#pragma once

#include "plait/toolkit/text/roles.hpp"

namespace plait {

/// What a column's name says that it holds: "year", "quarter", "month", "week", "day" or nothing.
std::string date_part(const std::string& title);

/// Days from 1970-01-01. Empty if the time does not hold dates. What it decides about their form
/// goes into `options`.
std::vector<double> read_dates(const TextTable& table, const Roles& roles, TableOptions& options);

}  // namespace plait
