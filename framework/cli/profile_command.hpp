// What `resume`, `summary` and `report` do with the folder of a profile.
#pragma once

#include "framework/cli/command.hpp"
#include "framework/output/profile.hpp"
#include "framework/run/run_job.hpp"

namespace plait::host {

ExitStatus finish_profile(const Arguments& arguments, const Registry& registry,
                          const RunOptions& options);

void print_profile(const Profile& profile);

}  // namespace plait::host
