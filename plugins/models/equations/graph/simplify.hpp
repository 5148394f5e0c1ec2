#pragma once

#include "graph/graph.hpp"

namespace plait::equations {

/// A simpler term for an elementary operation, or none. It may also put the operands in a standard
/// order, with a constant last.
///
/// Sums and products are never regrouped, and a division stays one, because a model may round the
/// result: 49 * (1 / 49) is below 1.
Term simplify(Op op, Terms& operands);

}  // namespace plait::equations
