#pragma once

#include "choice/candidate.hpp"
#include "plait/abi/prior.hpp"

namespace plait::choice {

/// Where to try the candidates when no one says: the job's values if it gives them all, or else the
/// end of a short climb towards the posterior. Empty if it finds no possible parameters.
std::vector<double> likely_parameters(const Candidates& candidates, const Prior& prior);

}  // namespace plait::choice
