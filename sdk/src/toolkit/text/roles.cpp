#include "plait/toolkit/text/roles.hpp"

#include <algorithm>
#include <cmath>

#include "column_order.hpp"
#include "marked_values.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/words.hpp"
#include "time_cells.hpp"
#include "time_choice.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// What R and pandas write before the columns, also once they have read it back and named it.
bool has_row_names(const TextTable& table) {
  if (table.header().size() == 1 || table.layout().header.empty()) return false;
  return !table.is_named(0) ||
         (contains({"X", "...1", "Unnamed: 0", "rownames"}, table.header()[0]) &&
          table.rows() > 2 && counts_up(table, 0));
}

void refuse_unusable_time(const TextTable& table, std::size_t column) {
  const std::string_view cell = first_cell(table, column);
  std::size_t row = 0;
  while (table.cell(row, column) != cell) ++row;
  table.fail(row, column,
             worded("looks like a time, but {}. If the column is no time, set data.time to null.",
                    std::isnan(time_key(cell)) ? "is in no form that Plait knows. Write it as in "
                                                 "2024-01-31, 2024-01 or 2024-W05, or as a number"
                                               : "its column does not order the rows by itself. "
                                                 "Give whole dates, or add a column of years"));
}

/// Records the choice in `options` and `roles`. What tells the time is taken, even if the job has
/// the rows numbered.
void find_time(const TextTable& table, TableOptions& options, Roles& roles,
               std::vector<bool>& taken) {
  const TimeChoice choice = choose_time(table, roles, taken, options);
  if (choice.is_unsafe && !options.time && !options.model_takes_labels)
    refuse_unusable_time(table, *choice.unusable);
  for (const std::size_t column : choice.rivals) taken[column] = true;
  for (const std::size_t column : choice.columns) taken[column] = true;
  roles.unused_time = choice.columns;
  if (choice.unusable) roles.unused_time = {*choice.unusable};
  if (options.time || choice.columns.empty()) return;
  options.time = table.header()[choice.columns[0]];
  roles.time = table.column(*options.time, "data.time");
  roles.unused_time.clear();
  for (const std::size_t column : choice.columns) {
    if (choice.columns.size() > 1) options.time_parts.push_back(table.header()[column]);
  }
}

/// A model that names its observations was not written for a table with nothing but times.
void refuse_only_times(const TextTable& table, const Roles& roles, const TableOptions& options) {
  const auto is_time = [&](std::size_t column) {
    return is_usual_time_title(table.header()[column]) && table.rows() > 2 &&
           ColumnOrder(table, roles, {column}).is_strict();
  };
  if (!std::ranges::all_of(roles.observed, is_time)) return;
  const std::vector<std::string>& wanted = options.model_observations;
  fail_at(
      "data",
      worded(
          "{} has no column {}{}", table.name(),
          wanted.empty() ? "left to observe." : '"' + shorten(wanted[0]) + "\".",
          roles.observed.empty()
              ? ""
              : worded(
                    R"( "{}" looks like the time. If it is what was observed, name it in data.columns.)",
                    shorten(options.columns[0]))));
}

void require_time(const TextTable& table, const TableOptions& options) {
  const bool has_grid = !options.interpolation.empty() && options.unit.empty();
  if (!has_grid && !options.from) return;
  fail_at("data.time", worded("{} needs a time column. Name one of {}.",
                              options.interpolation.empty() ? "data.from" : table.name(),
                              shorten(join(table.header()))));
}

}  // namespace

Roles choose_columns(const TextTable& table, TableOptions& options) {
  Roles roles;
  std::vector<bool> taken(table.header().size());
  const auto take = [&](const std::string& name, const char* location) {
    const std::size_t column = table.column(name, location);
    taken[column] = true;
    return column;
  };
  if (!options.time.value_or("").empty()) roles.time = take(*options.time, "data.time");
  for (const auto& name : options.columns) roles.observed.push_back(take(name, "data.columns"));
  for (const auto& name : options.covariates) {
    roles.covariates.push_back(take(name, "data.covariates"));
  }
  if (!options.unit.empty()) {
    if (taken[table.column(options.unit, "data.unit")]) {
      fail_at("data.unit",
              "this column is also the time, an observation or a covariate. Name the "
              "one that says which series a row belongs to.");
    }
    roles.unit = take(options.unit, "data.unit");
  }
  for (const auto& [name, cell] : options.where) {
    if (!table.layout().first_time_column) take(name, "data.where");
  }
  if (!roles.time) find_time(table, options, roles, taken);
  for (const auto& name : options.time_parts) roles.time_parts.push_back(take(name, "data.time"));
  options.time = options.time.value_or("");
  if (!roles.time) require_time(table, options);
  if (!options.columns.empty()) return roles;
  for (std::size_t k = has_row_names(table) ? 1 : 0; k < taken.size(); ++k) {
    if (taken[k] || (!table.is_named(k) && first_cell(table, k).empty())) continue;
    if (options.surveying && !first_cell(table, k).empty() &&
        std::ranges::none_of(sample_of(table, k), is_reading))
      continue;
    options.columns.push_back(table.header()[k]);
    roles.observed.push_back(take(table.header()[k], "data.columns"));
  }
  if (options.interpolation.empty() ? !options.may_lack_observations : roles.observed.empty())
    refuse_only_times(table, roles, options);
  return roles;
}

}  // namespace plait
