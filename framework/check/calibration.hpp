#pragma once

#include "framework/check/findings.hpp"
#include "framework/job/prepared_job.hpp"

namespace plait::host {

/// Simulation-based calibration of the job's sampler (Talts, Betancourt, Simpson, Vehtari and
/// Gelman, 2018). Each replicate draws parameters from the prior and data from the model, and runs
/// one chain. The rank of the true value among the chain's draws must be uniform.
/// Throws `InputError` if the job does not allow it.
void calibrate(const PreparedJob& prepared, const JobFile& job, const Plan& plan,
               std::size_t replicates, Findings& findings);

}  // namespace plait::host
