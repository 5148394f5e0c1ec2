#pragma once

#include "plait/toolkit/metropolis.hpp"

namespace plait {

/// A vague prior, such as uniform on (0, 10^6), has nearly all its mass where no model is meant to
/// be used. This brings some of a draw's extreme values towards 1, where the prior allows that and
/// the job gave no `init`. Returns whether it changed the point, which it leaves constrained.
bool moderate_start(const Prior& prior, Point& point, Random& random);

}  // namespace plait
