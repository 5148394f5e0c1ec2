#include "plait/toolkit/text/chosen_rows.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "column_order.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// What a time names, as `data.frequency` has it; or nothing if it is no year and no date.
std::string_view frequency_of(std::string_view cell) {
  if (cell.size() == 4 && cell.find_first_not_of("0123456789") == std::string_view::npos)
    return "year";
  return is_date(cell) ? name_of(unit_named_by(cell)) : "";
}

}  // namespace

void drop_empty_rows(TextTable& table) {
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::size_t column = 0;
    while (column < table.header().size() && table.cell(row, column).empty()) ++column;
    if (column < table.header().size()) kept.push_back(row);
  }
  table.keep_rows(kept);
}

void keep_matching_rows(TextTable& table, const TableOptions& options,
                        std::vector<std::string>& warnings) {
  for (const auto& [name, cells] : options.where) {
    const std::size_t column = table.column(name, "data.where");
    std::vector<std::size_t> kept;
    std::vector<bool> found(cells.size());
    std::vector<std::optional<double>> numbers(cells.size());
    for (std::size_t k = 0; k < cells.size(); ++k) numbers[k] = parse_number(cells[k]);
    std::map<std::string_view, std::size_t> first_rows;  // Of the other cells.
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view cell = table.cell(row, column);
      bool keep = false;
      for (std::size_t k = 0; k < cells.size(); ++k) {
        if (cell == cells[k] || (numbers[k] && numbers[k] == parse_number(cell)))
          keep = found[k] = true;
      }
      if (keep) kept.push_back(row);
      if (!keep) first_rows.try_emplace(cell, row);
    }
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const std::string& wanted = cells[k];
      if (!found[k]) {
        const auto others = std::views::keys(first_rows);
        fail_at("data.where." + name,
                worded(R"(no row of {} has "{}".{})", table.name(), shorten(wanted),
                       suggest(wanted, {others.begin(), others.end()})));
      }
      const auto alike =
          std::ranges::find_if(first_rows, [plain = plain_label(wanted)](const auto& other) {
            return plain_label(other.first) == plain;
          });
      if (numbers[k] || alike == first_rows.end()) continue;
      warnings.push_back(worded(
          R"({}, line {}: "{}" is not spelt as "{}" is, so data.where leaves it out. If they are the same, spell them alike.)",
          table.name(), table.line(alike->second), shorten(alike->first), shorten(wanted)));
    }
    table.keep_rows(kept);
  }
}

void keep_one_frequency(TextTable& table, const Roles& roles, const TableOptions& options) {
  if (!roles.time || !roles.time_parts.empty()) {
    if (options.frequency.empty()) return;
    fail_at("data.frequency", "this needs the time in one column. Remove it.");
  }
  const std::size_t column = *roles.time;
  const auto is_as_long = [&](std::string_view cell) {
    return cell.size() >= 10 && cell.size() == table.cell(0, column).size();
  };
  if (options.frequency.empty() &&
      (options.recorded || table.all_cells(column, is_as_long) || !holds_dates(table, column)))
    return;
  std::map<std::string_view, std::vector<std::size_t>> rows;
  for (std::size_t row = 0; row < table.rows(); ++row)
    rows[frequency_of(table.cell(row, column))].push_back(row);
  // Any other cell stays, to be reported.
  std::vector<std::size_t> kept = std::move(rows[""]);
  rows.erase("");
  if (rows.contains(options.frequency)) {
    std::ranges::copy(rows[options.frequency], std::back_inserter(kept));
    std::ranges::sort(kept);
    return table.keep_rows(kept);
  }
  if (!options.frequency.empty()) {
    fail_at("data.frequency",
            worded("no time in {} names a {}. Remove it.", table.name(), options.frequency));
  }
  if (rows.size() < 2) return;
  // A series may go on by months where it began by quarters.
  bool overlap = rows.contains("year");
  std::map<std::optional<double>, std::string_view> starts;
  std::vector<std::string> kinds;
  for (const auto& [kind, own] : rows) {
    kinds.push_back(worded(R"({} ("{}" on line {}))", so_many(own.size(), kind),
                           shorten(table.cell(own[0], column)), table.line(own[0])));
    for (const std::size_t row : own)
      overlap = starts.emplace(parse_date(table.cell(row, column), DateOrder::day_first), kind)
                        .first->second != kind ||
                overlap;
  }
  if (!overlap) return;
  const std::string most(std::ranges::max_element(rows, {}, [](const auto& kind) {
                           return kind.second.size();
                         })->first);
  throw OpenChoice(
      worded(
          R"({} stacks several series in column "{}": {}. Choose one by setting data.frequency, as to "{}".)",
          table.name(), shorten(table.header()[column]), join(kinds, " and "), most),
      [most](TableOptions& changed) { changed.frequency = most; });
}

}  // namespace plait
