#pragma once

#include <cmath>
#include <numbers>

namespace plait {

inline double normal_cdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

}  // namespace plait
