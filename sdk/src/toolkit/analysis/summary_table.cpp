#include "plait/toolkit/analysis/summary_table.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

namespace plait {
namespace {

/// A name without its first or else its last index, if that is a unit's label, and that unit.
std::pair<std::string, std::size_t> without_unit(
    const std::string& name, const std::map<std::string_view, std::size_t>& units) {
  const std::size_t open = name.find('[');
  if (open == std::string::npos || !name.ends_with(']')) return {};
  const std::string stem = name.substr(0, open);
  const std::string inside = name.substr(open + 1, name.size() - open - 2);
  if (const auto unit = units.find(inside); unit != units.end()) return {stem, unit->second};
  for (const bool is_first : {true, false}) {
    for (const std::string_view mark : {",", "]["}) {
      for (std::size_t cut = inside.rfind(mark); cut < inside.size() && cut > 0;
           cut = inside.rfind(mark, cut - 1)) {
        const std::string before = inside.substr(0, cut);
        const std::string after = inside.substr(cut + mark.size());
        if (const auto unit = units.find(is_first ? before : after); unit != units.end())
          return {std::string(stem).append("[").append(is_first ? after : before).append("]"),
                  unit->second};
      }
    }
  }
  return {};
}

}  // namespace

std::string figure_cell(double value, const std::string& format) {
  if (std::isnan(value)) return "-";
  std::array<char, 400> digits{};  // The largest double has 309 before its point.
  const auto style = format.back() == 'f' ? std::chars_format::fixed : std::chars_format::general;
  return {digits.data(),
          std::to_chars(digits.data(), &digits.back(), value, style, format[1] - '0').ptr};
}

std::vector<OverUnits> parameters_over_units(View<const DrawnVariable> variables,
                                             const std::vector<std::string>& units) {
  std::map<std::string_view, std::size_t> places;
  for (const std::string& label : units) places.emplace(label, places.size());
  std::map<std::string, std::vector<std::pair<std::size_t, std::size_t>>> found;
  std::vector<std::string> names;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    const std::string name = variables[k].name;
    const auto [stem, unit] = without_unit(name, places);
    if (stem.empty()) continue;
    if (!found.contains(stem)) names.push_back(stem);
    found[stem].emplace_back(k, unit);
  }
  std::vector<OverUnits> all;
  for (const std::string& name : names) {
    all.push_back({name, {}, {}});
    for (const auto& [line, unit] : found[name]) {
      all.back().lines.push_back(line);
      all.back().units.push_back(unit);
    }
  }
  return all;
}

SummaryTable::SummaryTable(View<const DrawnVariable> variables,
                           const std::vector<std::string>& units, bool results)
    : cells(1, {"variable"}) {
  constexpr std::size_t most_units = 12;
  std::vector<bool> hidden(variables.size());
  for (const OverUnits& parameter : parameters_over_units(variables, units)) {
    if (parameter.lines.size() <= most_units) continue;
    const auto [lowest, highest] = std::ranges::minmax(
        parameter.lines, {}, [&](std::size_t k) { return variables[k].diagnostics.mean; });
    for (const std::size_t k : parameter.lines) hidden[k] = k != lowest && k != highest;
  }
  for (const DiagnosticColumn& column : diagnostic_columns) cells[0].emplace_back(column.name);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    if (variables[k].result != results || hidden[k]) continue;
    cells.push_back({variables[k].name});
    for (const DiagnosticColumn& column : diagnostic_columns)
      cells.back().push_back(figure_cell(variables[k].diagnostics.*column.value, column.format));
  }
  if (const auto count = std::ranges::count(hidden, true); count > 0) {
    left_out =
        "Only the units with the lowest and the highest mean are shown. summary.json has the "
        "other " +
        std::to_string(count) + " lines.";
  }
}

}  // namespace plait
