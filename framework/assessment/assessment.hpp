// What is asked of a run once its draws are made: whether the priors and the model suit the data.
// It reads the draws and changes none, and its random numbers follow from the job's seed alone.
#pragma once

#include "framework/output/outputs.hpp"

namespace plait::host {

/// Adds the predictive checks and any warnings to the outputs of a finished run. A check that
/// cannot be made becomes a warning, so that no result is lost.
void assess(const PreparedJob& prepared, const Plan& plan, Outputs& outputs);

/// What to add to the message of a run that failed before its first draw: the row on which the data
/// are impossible, if there is one, and any doubts that were raised about the job.
std::string cause_of_failure(const PreparedJob& prepared, const Messages& doubts);

}  // namespace plait::host
