#include "framework/cli/watched_run.hpp"

#include <fmt/core.h>

#include <csignal>

#include "framework/cli/common.hpp"
#include "framework/cli/progress.hpp"
#include "framework/cluster/cluster.hpp"
#include "framework/data/cells.hpp"

namespace plait::host {
namespace {

// A signal handler can reach only what is global.
RunControl control;

/// The first signal asks the run to stop, and a second one ends the program at once.
void stop_on_signal(int signal) {
  control.stop = true;
  static_cast<void>(std::signal(signal, SIG_DFL));
}

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM}) static_cast<void>(std::signal(signal, stop_on_signal));
  // A file at its size limit is then an error like a full disk, and not a crash.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

RunOptions options_of(const Arguments& arguments) {
  constexpr double longest_interval = 1e6;
  RunOptions options = {.force = arguments.has("force"), .job_name = arguments.text("JOB")};
  if (arguments.has("threads")) options.threads = arguments.count("threads", 1);
  if (arguments.has("checkpoint-seconds")) {
    const std::string text = arguments.text("checkpoint-seconds");
    options.checkpoint_seconds = parse_number(text).value_or(-1);
    if (!(options.checkpoint_seconds >= 0 && options.checkpoint_seconds <= longest_interval)) {
      throw InputError(fmt::format("--checkpoint-seconds needs a number from 0 to {}, not \"{}\".",
                                   longest_interval, text));
    }
  }
  return options;
}

}  // namespace

std::vector<Flag> with_running_flags(std::vector<Flag> flags) {
  flags.push_back({"threads", "N", "the most threads to use; the draws do not depend on it"});
  flags.push_back({"checkpoint-seconds", "S", "the time between checkpoints; by default, 10"});
  flags.push_back({"quiet", "", "show no progress"});
  return flags;
}

std::vector<Flag> with_new_run_flags(std::vector<Flag> flags) {
  flags.insert(flags.end(), {{"chains", "N", "the number of chains"},
                             {"warmup", "N", "the iterations of warm-up in each chain"},
                             {"draws", "N", "the draws to keep from each chain"},
                             {"keep-paths", "", "write every drawn path, under paths/"},
                             {"force", "", "replace a run that is already in the folder"}});
  return with_job_flags(with_running_flags(flags));
}

ExitStatus lead(const Arguments& arguments, const std::function<ExitStatus(RunOptions)>& command) {
  const std::unique_ptr<Ranks> ranks = join_ranks();
  if (ranks && ranks->rank() > 0) {
    catch_signals();
    serve(*ranks, arguments.all("plugin-path"), control);
    return ExitStatus::done;
  }
  std::optional<Cluster> cluster;
  if (ranks) cluster.emplace(*ranks);
  RunOptions options = options_of(arguments);
  options.cluster = cluster ? &*cluster : nullptr;
  return command(options);
}

RunOutcome watch(const Arguments& arguments, RunOptions options,
                 const std::function<RunOutcome(const RunOptions&, RunControl&)>& run) {
  std::optional<ProgressBar> bar;
  options.on_start = [&](const Plan& plan, const std::vector<std::string>& warnings) {
    catch_signals();
    for (const std::string& warning : warnings) print_warning(warning);
    const std::size_t ranks = options.cluster == nullptr ? 1 : options.cluster->share().ranks;
    if (!plan.replicates && ranks > plan.chains) {
      print_warning(fmt::format(
          "Only {} of the {} ranks have a chain to run. Use more chains or fewer ranks.",
          plan.chains, ranks));
    }
    if (arguments.has("quiet")) return;
    fmt::print(stderr, "{}: {} x ({} warm-up + {} draws), seed {}{}\n", plan.sampler, plan.chains,
               plan.warmup, plan.draws, plan.seed,
               ranks > 1 ? fmt::format(", on {} ranks", ranks) : "");
    bar.emplace(control);
  };
  return run(options, control);
}

ExitStatus status_of(const RunOutcome& outcome, const fs::path& folder) {
  if (!outcome.failure.empty()) throw std::runtime_error(outcome.failure);
  if (outcome.complete) return ExitStatus::done;
  fmt::print(stderr, "Interrupted. `plait resume {}` continues the run.\n", folder.string());
  return ExitStatus::interrupted;
}

}  // namespace plait::host
