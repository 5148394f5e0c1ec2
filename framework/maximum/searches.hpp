// The searches of which a profile is made. Each is an ordinary run, in a folder of its own.
#pragma once

#include "framework/cluster/cluster.hpp"
#include "framework/run/run_job.hpp"

namespace plait::host {

/// Runs the search, or carries it on if its folder holds that very job. One that is finished is
/// left alone. If it fails, it stops `control` and returns the reason.
std::string finish_search(const Registry& registry, const Assignment& search, Cluster* cluster,
                          RunControl& control);

/// The same for many, side by side on this process's threads. Returns the first reason.
std::string finish_searches(const Registry& registry, const std::vector<Assignment>& searches,
                            RunControl& control);

/// The summary in the folder, if it is that of a finished search.
std::optional<Summary> finished_search(const fs::path& folder);

}  // namespace plait::host
