#pragma once

#include "optimisation/fusion.hpp"

namespace plait::equations {

/// Joins each long sum of shared weights times values, or times differences of values, into one
/// step. That is a row of a coupling, however the text wrote it. Its terms are added in the same
/// order, but the partial sums stay in the CPU's registers. What reads `varying` is not shared.
std::vector<Step> join_weighted_sums(std::vector<Step> steps, const Uses& uses, Inputs varying);

}  // namespace plait::equations
