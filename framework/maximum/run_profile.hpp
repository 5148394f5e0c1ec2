// All that `plait profile` does, apart from reading its flags and printing.
#pragma once

#include "framework/maximum/profiled_job.hpp"
#include "framework/output/profile.hpp"
#include "framework/run/run_job.hpp"

namespace plait::host {

struct ProfileOptions {
  RunOptions run;
  /// Called with a line of progress, before each round of searches.
  std::function<void(const std::string&)> on_round;
};

// These give nothing if they were stopped. They throw an `InputError` before they change any file,
// and another exception if a search fails.

/// The job's sampler must search for a maximum.
std::optional<Profile> run_profile(const Registry& registry, const JobFile& job,
                                   const ProfileRequest& request, const ProfileOptions& options,
                                   RunControl& control);

std::optional<Profile> resume_profile(const Registry& registry, const ProfileOptions& options,
                                      RunControl& control);

}  // namespace plait::host
