// The rows of a panel's units, within one table.
#include <algorithm>
#include <numeric>

#include "plait/toolkit/text/chosen_rows.hpp"
#include "wording.hpp"

namespace plait {
namespace {

/// `first_rows` has the row on which each unit first appears.
void warn_of_unit_labels(const TextTable& table, std::size_t column,
                         const std::vector<std::size_t>& first_rows,
                         std::vector<std::string>& warnings) {
  constexpr std::size_t most_warnings = 3;
  std::map<std::string, std::string_view> spellings;
  for (const std::size_t row : first_rows) {
    if (warnings.size() >= most_warnings) return;
    const std::string_view label = table.cell(row, column);
    const std::optional<double> number = parse_number(label);
    const auto [other, is_new] =
        spellings.emplace(number ? worded("={}", *number) : plain_label(label), label);
    const std::string place =
        worded(R"({}, line {}: "{}")", table.name(), table.line(row), shorten(label));
    if (!is_new) {
      warnings.push_back(worded(
          R"({} is not spelt as "{}" is, so they are two units. If they are one, spell them alike.)",
          place, shorten(other->second)));
    } else if (is_missing(label)) {
      warnings.push_back(
          place + " is taken as the label of a unit. If the unit is unknown, remove those rows.");
    }
  }
}

}  // namespace

void group_by_unit(TextTable& table, std::size_t column, std::size_t most_units,
                   std::vector<std::string>& warnings) {
  std::map<std::string_view, std::size_t> numbers;
  std::vector<std::size_t> first_rows;
  std::vector<std::size_t> units(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view label = table.cell(row, column);
    if (label.empty()) table.fail(row, column, "is empty. Give every row the label of its unit.");
    const auto [known, is_new] = numbers.emplace(label, numbers.size());
    if (is_new) first_rows.push_back(row);
    units[row] = known->second;
    if (numbers.size() <= most_units) continue;
    fail_at("data.unit", worded("{} has more than the limit of {} units. Check that this "
                                "column says which series a row belongs to.",
                                table.name(), most_units));
  }
  warn_of_unit_labels(table, column, first_rows, warnings);
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return units[row]; });
  table.keep_rows(rows);
}

}  // namespace plait
