#pragma once

#include "../common/estimate.hpp"

namespace plait::analyses {

/// If the sampler corrected an approximation, gives the maximum of that as the result
/// "uncorrected", and notes how far off it was.
void report_correction(FinishedRun& run, const Estimate& maximum, Messages& messages);

}  // namespace plait::analyses
