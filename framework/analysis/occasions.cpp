#include "framework/analysis/occasions.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/analysis/workspace.hpp"
#include "framework/job/saved_job.hpp"
#include "plait/toolkit/analysis/summary_table.hpp"

namespace plait::host {
namespace {

bool serves(const Manifest& manifest, Occasion occasion) {
  return contains(manifest.analysis.occasions,
                  occasion_names()[static_cast<std::size_t>(occasion)]);
}

void take_messages(HostWorkspace& workspace, Outputs& outputs) {
  for (const std::string& warning : workspace.messages().warnings) outputs.messages().warn(warning);
  for (const auto& [name, text] : workspace.messages().notes) outputs.messages().note(name, text);
}

}  // namespace

std::string AfterFit::operator()(Occasion occasion) const {
  std::string text;
  for (const Manifest* manifest : prepared.registry().analyses_after(sampler_name(prepared))) {
    if (!serves(*manifest, occasion)) continue;
    HostWorkspace workspace(prepared.registry(), occasion, &outputs, control);
    std::unique_ptr<Analysis> analysis;
    std::string reason;
    try {
      analysis = workspace.load(*manifest, {}, {});
      workspace.run_on(*analysis, threads);
    } catch (const std::exception& error) {
      reason = error.what();
    } catch (...) {
      reason = "something threw what is not a std::exception.";
    }
    take_messages(workspace, outputs);
    if (occasion == Occasion::failure) {
      text += workspace.printed();
    } else if (analysis && occasion != Occasion::check) {
      text += reason;
    } else if (!reason.empty()) {
      outputs.messages().warn(
          fmt::format("The analysis \"{}\" could not be finished: {}", manifest->name, reason));
    }
  }
  return text;
}

std::string show_results(const Registry& registry, Outputs& outputs) {
  std::string text;
  if (const View<const DrawnVariable> variables = outputs.summarised(); !variables.empty()) {
    const Json dimensions = outputs.stored().value("dimensions", Json::object());
    const Json longest = dimensions.empty() ? Json::array() : dimensions.front();
    const auto units = as_texts(outputs.stored().value("units", longest), "units");
    const SummaryTable table(variables, units,
                             std::ranges::any_of(variables, &DrawnVariable::result));
    text = aligned(table.cells) + (table.left_out.empty() ? "" : table.left_out + "\n");
  }
  const RunControl unstopped;
  for (const Manifest* manifest : showing(registry, outputs.stored())) {
    if (!serves(*manifest, Occasion::show)) continue;
    HostWorkspace workspace(registry, Occasion::show, &outputs, unstopped);
    workspace.load(*manifest, {}, {})->run(workspace);
    take_messages(workspace, outputs);
    text += workspace.printed();
  }
  return text;
}

}  // namespace plait::host
