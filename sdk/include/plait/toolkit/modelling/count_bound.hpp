#pragma once

#include <cmath>
#include <numbers>

namespace plait {

/// No Poisson law, and so no mixture of them such as the negative binomial, gives `count` a higher
/// log-probability. The best mean is the count itself, and Stirling's formula is below its
/// factorial.
inline double poisson_mixture_bound(double count) {
  return count >= 1 ? -std::log(2 * std::numbers::pi * count) / 2 : 0;
}

}  // namespace plait
