// `run` and `resume`, and `summary` and `report`, which read what those wrote.
#include <fmt/format.h>

#include "framework/cli/common.hpp"
#include "framework/cli/profile_command.hpp"
#include "framework/cli/watched_run.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/output/run_folder.hpp"
#include "framework/report/report.hpp"

namespace plait::host {
namespace {

ExitStatus conclude(const Arguments& arguments, const RunOutcome& outcome,
                    const RunOptions& options) {
  const fs::path& folder = options.folder;
  if (outcome.outputs.draws.rows() > 0) {
    print_summary(outcome.outputs.summary);
    if (!arguments.has("quiet")) {
      fmt::print(stderr, "Wrote {} after {:.1f} s. The plots are in {}.\n", folder.string(),
                 outcome.outputs.summary.seconds, (folder / "report.html").string());
    }
  }
  return status_of(outcome, options);
}

ExitStatus run(const Arguments& arguments) {
  return lead(arguments, [&](RunOptions options) {
    const Registry registry = open_registry(arguments);
    const JobFile job = read_job(arguments, registry, arguments.text("sampler"));
    options.folder =
        arguments.text("out", fs::path(arguments.text("JOB")).stem().string() + "-run");
    const auto work = [&](const RunOptions& watched, RunControl& control) {
      return run_job(registry, job, watched, control);
    };
    return conclude(arguments, watch(arguments, options, work), options);
  });
}

ExitStatus resume(const Arguments& arguments) {
  return lead(arguments, [&](RunOptions options) {
    std::optional<std::size_t> draws;
    if (arguments.has("draws")) draws = arguments.count("draws", 1);
    const Registry registry = open_registry(arguments);
    options.folder = run_folder(arguments.text("DIR"));
    if (is_profile(options.folder)) return finish_profile(arguments, registry, options);
    const auto work = [&](const RunOptions& watched, RunControl& control) {
      return resume_job(registry, draws, watched, control);
    };
    return conclude(arguments, watch(arguments, options, work), options);
  });
}

ExitStatus summary(const Arguments& arguments) {
  const fs::path folder = run_folder(arguments.text("DIR"));
  if (is_profile(folder)) {
    print_profile(read_profile(folder));
  } else {
    print_summary(read_summary(folder, read_draws(folder)));
  }
  return ExitStatus::done;
}

void rewrite_report(const Arguments& arguments, const fs::path& folder) {
  if (is_profile(folder)) return write_profile_report(folder, read_profile(folder));
  const Outputs outputs = read_outputs(folder);
  if (outputs.draws.rows() == 0)
    throw InputError((folder / "draws.csv").string() + " has no draws.");
  const Registry registry = open_registry(arguments);
  std::optional<PreparedJob> prepared;
  try {
    prepared.emplace(registry, open_job(registry, folder / "job.json")).plan();
  } catch (const InputError& error) {
    prepared.reset();
    print_warning(fmt::format("The report lacks the priors and the data, because of job.json: {}",
                              error.what()));
  }
  write_report(folder, outputs, prepared ? &*prepared : nullptr);
}

ExitStatus report(const Arguments& arguments) {
  const fs::path folder = run_folder(arguments.text("DIR"));
  rewrite_report(arguments, folder);
  fmt::print("{}\n", (folder / "report.html").string());
  return ExitStatus::done;
}

}  // namespace

Command run_command() {
  const auto flags = with_new_run_flags(
      {{"out", "DIR", "the folder to write; by default, the job's name with -run"},
       {"sampler", "NAME", "use this sampler, with its defaults, in place of the job's"}});
  return {"run", {"JOB"}, "Run a job, print its results and write them to a folder.", flags, run};
}

Command resume_command() {
  const auto flags = with_running_flags(
      {{"draws", "N", "go on until each chain has this many draws in all"}, plugin_path_flag()});
  return {"resume", {"DIR"}, "Continue a run that was stopped, or make one longer.", flags, resume};
}

Command summary_command() {
  return {"summary", {"DIR"}, "Print the results of a run again.", {}, summary};
}

Command report_command() {
  return {"report", {"DIR"}, "Write a run's report.html again.", {plugin_path_flag()}, report};
}

}  // namespace plait::host
