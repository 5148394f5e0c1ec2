#include "framework/job/moved_files.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "framework/support/checksum.hpp"
#include "framework/support/encoding.hpp"
#include "framework/support/limits.hpp"
#include "plait/abi/interface.hpp"

namespace plait::host {
namespace {

/// The regular files that `recorded` may have become, the nearest first.
std::vector<fs::path> namesakes(const fs::path& recorded, fs::path folder) {
  std::vector<fs::path> found;
  for (std::error_code absent;; folder = folder.parent_path()) {
    fs::path ending = recorded.filename();
    for (fs::path rest = recorded; rest.has_relative_path(); ending = rest.filename() / ending) {
      if (folder / ending != recorded && fs::is_regular_file(folder / ending, absent))
        found.push_back(folder / ending);
      rest = rest.parent_path();
    }
    if (!folder.has_relative_path()) return found;
  }
}

bool has_hash(const fs::path& file, const Json& hash) try {
  std::error_code absent;
  return fs::is_regular_file(file, absent) &&
         hash == hash_text(read_file(file, limits::data_bytes));
} catch (const InputError&) {
  return false;
}

}  // namespace

std::vector<Json*> recorded_files(Json& job) {
  if (!job.is_structured()) return {};
  std::vector<Json*> found;
  if (job.contains("hash") && job.value("file", Json()).is_string()) found.push_back(&job);
  for (Json& part : job) std::ranges::copy(recorded_files(part), std::back_inserter(found));
  return found;
}

void follow_moved_files(Json& job, const fs::path& folder) {
  for (Json* const entry : recorded_files(job)) {
    const fs::path recorded = fs::path(path_from_text(entry->at("file"))).lexically_normal();
    if (!recorded.is_absolute()) continue;
    const auto is_same = [&](const fs::path& file) { return has_hash(file, entry->at("hash")); };
    const std::vector<fs::path> others = namesakes(recorded, folder.lexically_normal());
    if (others.empty() || is_same(recorded)) continue;
    if (const auto moved = std::ranges::find_if(others, is_same); moved != others.end())
      entry->at("file") = path_as_text(*moved);
  }
}

}  // namespace plait::host
