#pragma once

#include "warmup/scout.hpp"

namespace plait::warmup {

/// A scout at the peak of the filter's approximate posterior that BFGS reaches from this one. Its
/// level is the height by the approximation, which is -infinity if there is none.
Scout ascend(const Problem& problem, Scout scout, Evaluator& evaluator);

}  // namespace plait::warmup
