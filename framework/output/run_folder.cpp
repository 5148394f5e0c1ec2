#include "framework/output/run_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "framework/checkpoint/journal.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/output/predictive.hpp"
#include "framework/output/summary.hpp"
#include "framework/update/staging.hpp"
#include "framework/update/stored_rows.hpp"

namespace plait::host {
namespace {

/// Without its job a run cannot be resumed, so that is the first to be removed.
constexpr std::array run_files = {"job.json",        "draws.csv",     "states.csv",
                                  "last_states.csv", "summary.json",  "report.html",
                                  "forecast.csv",    predictive_file, predictive_series_file};

bool is_data(const fs::path& file, const Series& series) {
  std::error_code absent;
  return fs::equivalent(file, series.source().file, absent);
}

}  // namespace

bool is_profile(const fs::path& folder) {
  std::error_code absent;
  return fs::exists(folder / profile_request_file, absent);
}

RunFolder::RunFolder(const fs::path& folder)
    : lock_(open((folder / "checkpoints/lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (lock_ < 0) {
    throw InputError(fmt::format("cannot write in {}: {}.", folder.string(),
                                 std::generic_category().message(errno)));
  }
  // Some file systems of clusters have no locks, and runs must still work there.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw InputError(
        fmt::format("another run is using {}. Wait for it to end, or stop it.", folder.string()));
  }
}

RunFolder::RunFolder(RunFolder&& other) noexcept : lock_(std::exchange(other.lock_, -1)) {}

RunFolder::~RunFolder() {
  if (lock_ >= 0) close(lock_);
}

void RunFolder::check_room(const fs::path& file, bool force, const Series& series) {
  if (is_data(file, series)) {
    throw InputError(fmt::format(
        "--out: the run would overwrite its data, {}. Choose another folder.", file.string()));
  }
  std::error_code absent;
  if (force || !fs::exists(file, absent)) return;
  throw InputError(
      fmt::format("{} already exists. Choose another folder with --out, give --force to replace "
                  "the run, or continue it with `plait resume`.",
                  file.string()));
}

void RunFolder::check(const fs::path& folder, bool force, const Series& series) {
  std::error_code error;
  fs::path existing = fs::absolute(folder, error);
  while (existing.has_relative_path() && !fs::exists(existing, error)) {
    existing = existing.parent_path();
  }
  if (!fs::is_directory(existing, error) || access(existing.c_str(), W_OK | X_OK) != 0) {
    throw InputError(fmt::format("--out: {} is not a folder that you can write to. Choose another.",
                                 existing.string()));
  }
  for (const char* name : run_files) check_room(folder / name, force, series);
}

RunFolder RunFolder::begin(const fs::path& folder, bool force, const Series& series,
                           const std::string& job) {
  check(folder, force, series);
  fs::create_directories(folder / "checkpoints");
  RunFolder held(folder);
  complete_update(folder);
  // Another run may have come and gone since the first look.
  check(folder, force, series);
  std::vector<std::string> old(run_files.begin(), run_files.end());
  for (const std::string& table : listed_tables(folder)) old.push_back(table + ".csv");
  for (const std::string& name : old) {
    if (!is_data(folder / name, series)) fs::remove(folder / name);
  }
  Journal::erase(folder);
  fs::remove(folder / StoredRows::file);
  fs::remove_all(staging_folder(folder));
  if (is_profile(folder)) fs::remove_all(folder / profile_searches);
  fs::remove(folder / profile_request_file);
  if (!series.content().unsaved.empty())
    write_file(folder / piped_data_file, series.content().unsaved);
  write_file(folder / "job.json", job);
  return held;
}

RunFolder RunFolder::begin_profile(const fs::path& folder, bool force, const Series& series,
                                   const std::string& job, const std::string& request) {
  check(folder, force, series);
  const fs::path table = folder / "profile.csv";
  const fs::path searches = folder / profile_searches;
  const bool table_in_way = is_data(table, series) || (!force && fs::exists(table));
  if (table_in_way || (!is_profile(folder) && fs::exists(searches))) {
    throw InputError(fmt::format("--out: the profile would overwrite {}. Choose another folder.",
                                 (table_in_way ? table : searches).string()));
  }
  RunFolder held = begin(folder, force, series, job);
  write_file(folder / profile_request_file, request);
  for (const char* name :
       {piped_data_file, "job.json", profile_request_file, "checkpoints", ".", ".."})
    sync_to_disk(folder / name);
  return held;
}

RunFolder RunFolder::reopen(const fs::path& folder) {
  std::error_code error;
  if (!fs::exists(folder / "job.json", error) || !fs::is_directory(folder / "checkpoints", error)) {
    throw InputError(
        fmt::format("{} holds no run to resume: it lacks job.json or checkpoints/. "
                    "Name a folder that `plait run` wrote.",
                    folder.string()));
  }
  return RunFolder(folder);
}

}  // namespace plait::host
