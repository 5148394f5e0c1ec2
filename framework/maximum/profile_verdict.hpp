#pragma once

#include "framework/maximum/profiled_job.hpp"

namespace plait::host {

/// Given a profile's points and the maximum of its first search, adds the interval, the smoothed
/// curve, and any doubts about them.
void conclude_profile(const ProfiledJob& job, const ProfileDesign& design, Profile& profile);

}  // namespace plait::host
