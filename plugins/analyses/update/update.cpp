// Carries a finished run of a `PopulationSampler` on through a longer copy of its data.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "../common/forecasting.hpp"
#include "../common/seen_rows.hpp"
#include "../common/summary.hpp"
#include "plait/abi/draft/population_sampler.hpp"
#include "plait/abi/sampler.hpp"

namespace plait::analyses {
namespace {

void require_updatable(Workspace& workspace) {
  FinishedRun& run = workspace.run("");
  if (!is_profile(run) && finished_summary(run).populations > 0) return;
  const std::vector<std::string> able =
      strings(workspace.plugins(Sampler::kind, PopulationSampler::id));
  fail_at(run.folder(),
          fmt::format("this run's sampler cannot take in new rows. Fit the model with {}, whose "
                      "runs can be updated.",
                      able.empty() ? "a sampler that has populations" : join(able, " or ")));
}

/// The change that has a run's table of covariates read afresh, from `file` if that is given, since
/// it may have grown too. Empty if the job has no table.
std::string table_change(const fs::path& folder, const std::string& file) {
  const Json job = Json::parse(std::ifstream(folder / "job.json"), nullptr,
                               /*allow_exceptions=*/false, /*ignore_comments=*/true);
  if (!job.contains(Json::json_pointer("/data/covariates/file"))) return "";
  return file.empty() ? R"(data.covariates.hash="")"
                      : "data.covariates.file=" + fs::absolute(file).string();
}

/// A warning that says which earlier rows have changed, or nothing.
std::string revisions(const SeenRows& earlier, const SeenRows& later,
                      const std::vector<std::size_t>& revised) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> named;
  for (const std::size_t row : revised) {
    if (named.size() < most_named) named.push_back(revision(earlier, later, row));
  }
  if (named.empty()) return "";
  if (revised.size() > most_named)
    named.push_back(fmt::format("and so on up to {}", earlier.times[revised.back()]));
  return fmt::format("{} earlier row{} revised: {}. The results are those of the revised data.",
                     revised.size(), revised.size() == 1 ? " was" : "s were", join(named, "; "));
}

class Update final : public BuiltIn {
 public:
  using BuiltIn::BuiltIn;

  bool run(Workspace& workspace) override {
    constexpr std::size_t usual_steps = 10;
    const std::size_t steps =
        option("steps").given() ? forecast_steps(option("steps").count()) : usual_steps;
    const fs::path folder = workspace.operands()[0];
    require_updatable(workspace);
    // A table of covariates is part of the job. Columns are in the data, and only their future is
    // not.
    const std::string covariates = text_or(option("covariates"), "");
    const std::string table = table_change(folder, covariates);
    const std::string future = table.empty() ? covariates : "";
    const char* const change = table.c_str();
    // A forecast that was asked for must be possible before anything is changed.
    const bool asked = option("steps").given() || !future.empty();
    take_in_rows(workspace, workspace.job({.changes = {&change, table.empty() ? 0U : 1U},
                                           .steps = asked ? steps : 0,
                                           .covariates = future.c_str()}));
    try {
      if (steps > 0)
        workspace.write("-", ("\n" + write_forecast(workspace, folder, steps, future)).c_str());
    } catch (const InputError& error) {
      context().warn(
          fmt::format("The run is up to date, but has no forecast: {}", error.what()).c_str());
    }
    return true;
  }

 private:
  void take_in_rows(Workspace& workspace, const ReadyJob& job) const {
    const SeenRows& earlier = workspace.run("").rows();
    const SeenRows& later = job.rows();
    const std::size_t rows = earlier.times.size();
    if (later.times.size() < rows) {
      const std::string file =
          option("data").is("-") ? "standard input" : fs::absolute(option("data").text()).string();
      fail_at("--data", fmt::format("{} ends at {} after {} rows, but the run has {} up to {}. "
                                    "Give the whole series, with the new rows at its end.",
                                    file, later.times[later.times.size() - 1], later.times.size(),
                                    rows, earlier.times[rows - 1]));
    }
    std::vector<std::size_t> revised;
    for (std::size_t row = 0; row < rows; ++row) {
      if (!revision(earlier, later, row).empty()) revised.push_back(row);
    }
    if (revised.empty() && later.times.size() == rows) {
      context().warn("These data have no new rows and no revised ones, so the run is as it was.");
      return;
    }
    find<Fitting>(workspace)->carry_on(job, revised.empty() ? rows : revised[0],
                                       revisions(earlier, later, revised).c_str());
  }
};

}  // namespace
}  // namespace plait::analyses

PLAIT_EXPORT(plait::analyses::Update)
