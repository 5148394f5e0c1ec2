#include "plait/toolkit/text/chosen_rows.hpp"

#include <algorithm>
#include <ranges>

#include "wording.hpp"

namespace plait {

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

}  // namespace plait
