#include "framework/output/over_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace plait::host {

std::vector<OverUnits> parameters_over_units(const Summary& summary) {
  std::map<std::string_view, std::size_t> units;
  for (const std::string& label : summary.units) units.emplace(label, units.size());
  std::map<std::string, std::vector<std::pair<std::size_t, std::size_t>>> found;
  std::vector<std::string> names;
  for (std::size_t k = 0; k < summary.lines.size(); ++k) {
    const std::string& name = summary.lines[k].variable.name;
    const std::size_t open = name.find('[');
    if (open == std::string::npos || !name.ends_with(']')) continue;
    std::size_t end = name.size() - 1;
    const auto unit = [&] { return units.find(name.substr(open + 1, end - open - 1)); };
    if (unit() == units.end()) end = name.rfind(',');
    if (end == std::string::npos || unit() == units.end()) continue;
    const std::string stem =
        name.substr(0, open) + (name[end] == ',' ? "[" + name.substr(end + 1) : "");
    if (!found.contains(stem)) names.push_back(stem);
    found[stem].emplace_back(k, unit()->second);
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

std::vector<bool> hidden_lines(const Summary& summary) {
  constexpr std::size_t most_units = 12;
  std::vector<bool> hidden(summary.lines.size());
  for (const OverUnits& parameter : parameters_over_units(summary)) {
    if (parameter.lines.size() <= most_units) continue;
    const auto [lowest, highest] = std::ranges::minmax(
        parameter.lines, {}, [&](std::size_t k) { return summary.lines[k].diagnostics.mean; });
    for (const std::size_t k : parameter.lines) hidden[k] = k != lowest && k != highest;
  }
  return hidden;
}

std::string lines_left_out(const Summary& summary) {
  const auto count = std::ranges::count(hidden_lines(summary), true);
  if (count == 0) return "";
  return fmt::format(
      "Only the units with the lowest and the highest mean are shown. summary.json has the other "
      "{} lines.",
      count);
}

}  // namespace plait::host
