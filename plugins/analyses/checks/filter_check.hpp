#pragma once

#include "../common/parameter_sample.hpp"

namespace plait::analyses {

/// Runs the sampler's filter beside another, amid the draws and a little beyond their ends, and
/// warns where it is far lower. Its variance would not show that.
void check_filter(FinishedRun& run, const Summary& summary, Messages& messages);

}  // namespace plait::analyses
