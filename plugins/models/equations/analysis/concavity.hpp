#pragma once

#include "analysis/log_density.hpp"

namespace plait::equations {

/// Beyond this many states, a model's Hessian is left to finite differences.
inline constexpr std::size_t most_differentiated_states = 64;

/// Proves that the observation's log-density is smooth and concave in the state, or throws
/// `Obstacle`. Returns the outputs of `ObservationDerivatives`, unless the state is too large.
std::optional<Function> prove_log_concave(const CheckedModel& model,
                                          const ObservationDensity& density);

}  // namespace plait::equations
