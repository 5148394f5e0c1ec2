#pragma once

#include "graph/traversal.hpp"

namespace plait::equations {

/// What one instruction computes.
struct Step {
  Term value;
  Op op;
  Terms operands;
};

/// The steps that compute `terms`, in their order. A cheap operation is limited by its loads and
/// stores, so one whose only use is in another is folded into that. `uses` counts the readers of
/// each term, and `terms` are those that run on tiles.
std::vector<Step> fuse(const Terms& terms, const TermMap<std::size_t>& uses);

}  // namespace plait::equations
