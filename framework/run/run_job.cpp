#include "framework/run/run_job.hpp"

#include <fmt/format.h>

#include "framework/assessment/assessment.hpp"
#include "framework/checkpoint/journal.hpp"
#include "framework/cluster/cluster.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/maximum/end_points.hpp"
#include "framework/output/run_folder.hpp"
#include "framework/report/report.hpp"
#include "framework/run/memory_need.hpp"
#include "framework/support/file_writer.hpp"
#include "framework/update/stored_rows.hpp"

namespace plait::host {
namespace {

/// A job that has passed every check, with its samplers made.
class ReadyRun {
 public:
  ReadyRun(const Registry& registry, const JobFile& job, const RunOptions& options) try
      : options_(options), prepared_(registry, job), plan_(prepared_.plan()) {
    const Share share = options.cluster == nullptr ? Share() : options.cluster->share();
    const std::size_t threads = usable_threads(options.threads);
    const std::size_t own_chains = (plan_.chains + share.ranks - 1) / share.ranks;
    const std::size_t samplers =
        plan_.replicates ? std::min(threads, plan_.chains * plan_.draws) : own_chains;
    // Making the samplers may itself take much memory, but only then have they stated their needs.
    check_memory(prepared_, plan_, samplers, nullptr);
    runner_.emplace(prepared_, plan_, threads, share);
    check_memory(prepared_, plan_, samplers, runner_->claimed_memory());
  } catch (const InputError& error) {
    fail_at(options.job_name, error.what());
  }

  const PreparedJob& prepared() const { return prepared_; }

  void check_folder() const {
    RunFolder::check(options_.folder, options_.force, prepared_.series());
    if (plan_.population)
      RunFolder::check_room(evidence_file(options_.folder), options_.force, prepared_.series());
  }

  /// Reads whatever checkpoints the folder has. `job` is the text of its job.json.
  void attach(const std::string& job) {
    job_ = job;
    runner_->attach(journal_.emplace(prepared_.problem(), plan_, options_.folder, job,
                                     options_.checkpoint_seconds));
  }

  RunOutcome run(const std::string& warning, RunControl& control) {
    std::vector<std::string> warnings = journal_->notices();
    if (!warning.empty()) warnings.push_back(warning);
    control.iterations_done = 0;
    control.iterations_due = 0;
    if (options_.on_start) options_.on_start(plan_, warnings);
    const Assignment assignment = {job_, options_.folder, options_.threads,
                                   options_.checkpoint_seconds};
    RunResults results =
        options_.cluster == nullptr
            ? runner_->run(control)
            : options_.cluster->run(assignment, prepared_.problem(), *runner_, control);
    runner_.reset();
    RunOutcome outcome = {.failure = prepared_.explained(results.failure)};
    results.messages.push_back(prepared_.messages());
    outcome.outputs = collect_outputs(prepared_, plan_, std::move(results));
    const std::size_t rows = outcome.outputs.draws.rows();
    outcome.failure += find_maximum(prepared_, options_.threads, control, outcome.outputs.summary);
    outcome.complete = rows > 0 && outcome.outputs.summary.complete;
    if (rows == 0 && !outcome.failure.empty())
      outcome.failure += cause_of_failure(prepared_, prepared_.messages());
    if (rows == 0) return outcome;
    assess(prepared_, plan_, outcome.outputs);
    try {
      if (plan_.population) StoredRows(prepared_.series()).write(options_.folder);
      write_outputs(options_.folder, outcome.outputs);
      write_report(options_.folder, outcome.outputs, &prepared_);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(
          outcome.failure.empty()
              ? fmt::format("{} Once that is put right, `plait resume` writes the results.",
                            error.what())
              : outcome.failure);
    }
    return outcome;
  }

 private:
  const RunOptions& options_;
  PreparedJob prepared_;
  Plan plan_;
  std::string job_;
  std::optional<Journal> journal_;
  std::optional<Runner> runner_;
};

}  // namespace

void check_job(const Registry& registry, const JobFile& job, const RunOptions& options) {
  ReadyRun(registry, job, options).check_folder();
}

RunOutcome run_job(const Registry& registry, const JobFile& job, const RunOptions& options,
                   RunControl& control) {
  ReadyRun ready(registry, job, options);
  ready.check_folder();
  const std::string text = saved_job(ready.prepared(), options.folder);
  const RunFolder held =
      RunFolder::begin(options.folder, options.force, ready.prepared().series(), text);
  for (const char* name : {piped_data_file, "job.json", ".", ".."})
    sync_to_disk(options.folder / name);
  ready.attach(text);
  return ready.run("", control);
}

RunOutcome resume_job(const Registry& registry, std::optional<std::size_t> draws,
                      const RunOptions& options, RunControl& control) {
  const RunFolder held = RunFolder::reopen(options.folder);
  const fs::path file = options.folder / "job.json";
  RunOptions named = options;
  named.job_name = file.string();
  JobFile job = open_job(registry, file);
  if (draws) job.set(fmt::format("draws={}", *draws));
  const std::string text = to_text(job.json());
  ReadyRun ready(registry, job, named);
  ready.attach(text);
  if (draws) {
    FileWriter writer(file);
    writer.write(text);
    writer.flush(/*durable=*/true);
    writer.commit();
  }
  return ready.run(version_warning(job, ready.prepared()), control);
}

}  // namespace plait::host
