#pragma once

#include "framework/output/outputs.hpp"
#include "framework/output/profile.hpp"

namespace plait::host {

/// Writes `report.html`: one file with no script, which asks nothing of the network. With no
/// `prepared`, it lacks the priors and the data.
void write_report(const fs::path& folder, const Outputs& outputs, const PreparedJob* prepared);

void write_profile_report(const fs::path& folder, const Profile& profile);

}  // namespace plait::host
