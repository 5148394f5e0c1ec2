#include "framework/maximum/searches.hpp"

#include <fmt/format.h>

#include <future>

#include "framework/job/saved_job.hpp"

namespace plait::host {
namespace {

bool holds_job(const Assignment& search) try {
  return changed_key(read_file(search.folder / "job.json"), search.job).empty();
} catch (const InputError&) {
  return false;
}

RunOutcome run_or_resume(const Registry& registry, const Assignment& search, Cluster* cluster,
                         RunControl& control) {
  const RunOptions options = {.folder = search.folder,
                              .force = true,
                              .threads = search.threads,
                              .checkpoint_seconds = search.checkpoint_seconds,
                              .cluster = cluster};
  // The report is the last file that a run writes.
  if (holds_job(search) && finished_search(search.folder) &&
      fs::exists(search.folder / "report.html"))
    return {};
  if (!holds_job(search) || !fs::exists(search.folder / "checkpoints"))
    return run_job(registry, JobFile(search.job, fs::absolute(search.folder)), options, control);
  // The data may have moved.
  write_file(search.folder / "job.json", search.job);
  return resume_job(registry, std::nullopt, options, control);
}

}  // namespace

std::optional<Summary> finished_search(const fs::path& folder) try {
  Summary summary = read_summary(folder, {});
  if (!summary.search || !summary.search->maximum) return std::nullopt;
  return summary;
} catch (const InputError&) {
  return std::nullopt;
}

std::string finish_search(const Registry& registry, const Assignment& search, Cluster* cluster,
                          RunControl& control) {
  std::string failure;
  try {
    failure = run_or_resume(registry, search, cluster, control).failure;
    // That the data are impossible at a point of a profile is a result.
    if (finished_search(search.folder)) return "";
  } catch (const std::exception& error) {
    failure = error.what();
  }
  if (failure.empty()) return "";
  control.stop = true;
  return fmt::format("the search in {} failed: {}", search.folder.string(), failure);
}

std::string finish_searches(const Registry& registry, const std::vector<Assignment>& searches,
                            RunControl& control) {
  if (searches.empty()) return "";
  const std::size_t threads = usable_threads(searches[0].threads);
  std::vector<std::string> failures(searches.size());
  std::vector<std::future<void>> workers(std::min(threads, searches.size()));
  std::atomic<std::size_t> next = 0;
  const auto work = [&, each = threads / workers.size()] {
    for (std::size_t k = next++; k < searches.size() && !control.stop; k = next++) {
      Assignment search = searches[k];
      search.threads = each;
      failures[k] = finish_search(registry, search, nullptr, control);
    }
  };
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers) worker.get();
  std::erase(failures, "");
  return failures.empty() ? "" : failures[0];
}

}  // namespace plait::host
