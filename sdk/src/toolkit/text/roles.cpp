#include "plait/toolkit/text/roles.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/date_columns.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// Whether a column holds whole numbers that rise by 1 from row to row.
bool counts_up(const TextTable& table, std::size_t column) {
  std::optional<double> last;
  return table.all_cells(column, [&](std::string_view cell) {
    const std::optional<double> value = parse_number(cell);
    const bool next = value && (last ? *value == *last + 1 : *value == std::floor(*value));
    last = value;
    return next;
  });
}

/// What R and pandas write before the columns, also once they have read it back and named it.
bool has_row_names(const TextTable& table) {
  if (table.header().size() == 1 || table.layout().header.empty()) return false;
  return !table.is_named(0) ||
         (contains({"X", "...1", "Unnamed: 0", "rownames"}, table.header()[0]) &&
          table.rows() > 2 && counts_up(table, 0));
}

std::optional<std::size_t> find_time(const TextTable& table, const std::vector<bool>& taken) {
  const std::vector<std::string> names = {"t",    "time",     "date",     "day",
                                          "year", "datetime", "timestamp"};
  if (taken.size() == 1) return std::nullopt;
  for (std::size_t k = 0; k < taken.size(); ++k) {
    if (!taken[k] && contains(names, plain_name(table.header()[k]))) return k;
  }
  for (std::size_t k = 0; k < taken.size(); ++k) {
    if (!taken[k] && is_date(first_cell(table, k))) return k;
  }
  const bool counter = table.layout().header.empty() && table.rows() > 2 && counts_up(table, 0);
  return counter && !taken[0] ? std::optional<std::size_t>(0) : std::nullopt;
}

/// The columns of a year and its parts, if `time` is one of them and cannot tell a unit's rows
/// apart alone.
std::vector<std::string> find_time_parts(const TextTable& table, const Roles& roles,
                                         std::size_t time, const std::vector<bool>& taken) {
  std::map<std::string, std::string> titles;
  for (std::size_t k = 0; k < taken.size(); ++k) {
    const std::string part = date_part(table.header()[k]);
    const std::string name = plain_name(table.header()[k]);
    if (taken[k] || !(name == part || contains({"mmwr" + part, "epi" + part, "iso" + part}, name)))
      continue;
    titles.emplace(part, table.header()[k]);
  }
  if (date_part(table.header()[time]).empty() || !titles.contains("year")) return {};
  std::map<std::string_view, std::optional<double>> last;
  std::set<std::pair<std::string_view, std::string_view>> seen;
  bool rises = true;
  bool distinct = true;
  for (std::size_t row = 0; row < table.rows() && (rises || distinct); ++row) {
    const std::string_view unit = roles.unit_of(table, row);
    const std::optional<double> now = parse_number(table.cell(row, time));
    const std::optional<double> before = std::exchange(last[unit], now);
    rises = rises && (!now || before < now);
    distinct = distinct && seen.emplace(unit, table.cell(row, time)).second;
  }
  if (rises || (distinct && date_part(table.header()[time]) == "year")) return {};
  if (titles.contains("month") && titles.contains("day"))
    return {titles["year"], titles["month"], titles["day"]};
  for (const char* part : {"week", "month", "quarter", "day"}) {
    if (titles.contains(part)) return {titles["year"], titles[part]};
  }
  return {};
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
  for (const auto& name : options.groups) take(name, "data");
  for (const auto& [name, cell] : options.where) {
    if (!table.layout().first_time_column) take(name, "data.where");
  }
  if (const auto time = roles.time ? std::nullopt : find_time(table, taken)) {
    if (!options.time) {
      options.time_parts = find_time_parts(table, roles, *time, taken);
      options.time = options.time_parts.empty() ? table.header()[*time] : options.time_parts[0];
      roles.time = take(*options.time, "data.time");
    }
    taken[*time] = true;
  }
  for (const auto& name : options.time_parts) roles.time_parts.push_back(take(name, "data.time"));
  options.time = options.time.value_or("");
  if (!roles.time) require_time(table, options);
  if (!options.columns.empty()) return roles;
  for (std::size_t k = has_row_names(table) ? 1 : 0; k < taken.size(); ++k) {
    if (taken[k] || (!table.is_named(k) && first_cell(table, k).empty())) continue;
    options.columns.push_back(table.header()[k]);
    roles.observed.push_back(take(table.header()[k], "data.columns"));
  }
  if (options.columns.empty() &&
      !(options.may_lack_observations && options.interpolation.empty())) {
    fail_at("data", table.name() + " has no column left to observe.");
  }
  return roles;
}

}  // namespace plait
