#include "framework/support/control_groups.hpp"

#include <algorithm>
#include <fstream>

#include "framework/support/text.hpp"
#include "plait/abi/views.hpp"

namespace plait::host {
namespace {

/// The number in this place of a file. "max", -1 and an absent file all mean no limit.
double limit_in(const fs::path& file, int place = 0) {
  std::ifstream stream(file);
  double value = 0;
  for (int k = 0; k <= place; ++k) stream >> value;
  return stream && value > 0 ? value : infinity;
}

double ratio_of(double quota, double period) {
  return period < infinity ? quota / period : infinity;
}

}  // namespace

GroupLimits group_limits(const fs::path& root) {
  GroupLimits least = {infinity, infinity};
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = split(line, ':');
    if (fields.size() < 3) continue;
    for (fs::path group = line.substr(fields[0].size() + fields[1].size() + 2);;
         group = group.parent_path()) {
      const fs::path folder = root / "sys/fs/cgroup" / fields[1] / group.relative_path();
      least.bytes = std::min({least.bytes, limit_in(folder / "memory.max"),
                              limit_in(folder / "memory.limit_in_bytes")});
      least.cores = std::min(
          {least.cores, ratio_of(limit_in(folder / "cpu.max"), limit_in(folder / "cpu.max", 1)),
           ratio_of(limit_in(folder / "cpu.cfs_quota_us"),
                    limit_in(folder / "cpu.cfs_period_us"))});
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

}  // namespace plait::host
