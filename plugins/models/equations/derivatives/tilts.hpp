// A move whose draws a caller steers: see `Steering`.
#pragma once

#include "analysis/simulator.hpp"

namespace plait::equations {

/// Its noises are the controls, in the order of `OtherDraws`. Its outputs are the states, and then
/// the log-weight. It is for the first step that leads to a row, or else for the later ones.
Function steered(const Simulator& move, bool is_first_step);

}  // namespace plait::equations
