#include "framework/output/summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/toolkit/analysis/summary_table.hpp"

namespace plait::host {

DiagnosedDraws::DiagnosedDraws(const Draws& draws, std::size_t groups) : groups_(groups) {
  for (const Chains& values : draws.values) {
    const Variable& variable = draws.variables[variables_.size()];
    variables_.push_back({variable.name.c_str(), variable.result,
                          chains_.emplace_back(values.begin(), values.end()),
                          groups > 0 ? diagnose_groups(values, groups) : diagnose(values)});
  }
  view_ = {draws.lengths, variables_};
}

Json DiagnosedDraws::json() const {
  Json all = Json::object();
  for (const DrawnVariable& variable : variables_) {
    Json& figures = all[variable.name];
    for (const DiagnosticColumn& column : diagnostic_columns)
      figures[column.name] = variable.diagnostics.*column.value;
  }
  return all;
}

Json blank_summary() {
  return {{"format_version", 1},
          {"variables", Json::object()},
          {"diagnostic_columns", Json::array()},
          {"seconds", not_a_number},
          {"independent", false},
          {"complete", true},
          {"tables", Json::array()},
          {"notes", Json::object()},
          {"warnings", Json::array()}};
}

Json read_summary(const fs::path& folder) {
  const fs::path file = folder / "summary.json";
  if (!fs::exists(file)) return {};
  try {
    Json summary = blank_summary();
    summary.update(parse_json(read_file(file), "variables"));
    as_count(summary["format_version"], "format_version", 1, blank_summary()["format_version"]);
    as_count(summary.value("populations", Json(0)), "populations", 0, 1'000'000);
    for (const char* key : {"independent", "complete"}) as_flag(summary[key], key);
    for (const char* key : {"units", "derived", "diagnostic_columns", "warnings"})
      as_texts(summary.value(key, Json::array()), key);
    for (const Json& labels : summary.value("dimensions", Json::object()))
      as_texts(labels, "dimensions");
    for (const Json& note : summary["notes"]) as_text(note, "notes");
    std::vector<std::string> tables = as_texts(summary["tables"], "tables");
    std::erase_if(tables, [](const std::string& name) { return !is_table(name, 1, 1); });
    summary["tables"] = tables;
    return summary;
  } catch (const std::exception& error) {
    fail_at(file.string(), fmt::format("{} Remove it to summarise the draws alone.", error.what()));
  }
}

}  // namespace plait::host
