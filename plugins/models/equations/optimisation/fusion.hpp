#pragma once

#include "graph/traversal.hpp"

namespace plait::equations {

/// How many readers each term has.
using Uses = TermArray<std::uint32_t>;

/// What one instruction computes.
struct Step {
  Term value;
  Op op;
  Terms operands;
};

/// The steps that compute `terms`, in their order. A cheap operation is limited by its loads and
/// stores, so one whose only use is in another is folded into that. `terms` are those that run
/// on tiles.
std::vector<Step> fuse(const Terms& terms, const Uses& uses);

}  // namespace plait::equations
