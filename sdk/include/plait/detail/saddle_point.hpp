// Probabilities of counts that keep their digits at any size, where a difference of log-gammas
// would lose them (Loader 2000, "Fast and accurate computation of binomial probabilities").
// The counts need not be whole, but they are finite and not negative.
#pragma once

#include "plait/math/constants.hpp"
#include "plait/math/pack.hpp"

namespace plait::detail {

/// log(x!) - x log(x) + x.
inline double stirling_rest(double x) {
  if (x == 0) return 0;
  if (x < 16) return log_gamma(x + 1) - x * std::log(x) + x;
  const double s = 1 / (x * x);
  const double series = 1. / 12 - s * (1. / 360 - s * (1. / 1260 - s * (1. / 1680 - s / 1188)));
  return log_root_two_pi + std::log(x) / 2 + series / x;
}

/// x log(x / mean) - excess, where excess is x - mean, known to more digits than either.
inline double half_deviance(double x, double mean, double excess) {
  if (x == 0) return mean;
  const double ratio = excess / (x + mean);
  if (!(std::abs(ratio) < 0.1)) return x * (std::log(x) - std::log(mean)) - excess;
  double series = 0;
  for (int power = 17; power > 1; power -= 2) series = (series + 1.0 / power) * (ratio * ratio);
  return ratio * (excess + 2 * series * x);
}

inline double poisson_saddle(double count, double mean) {
  return -stirling_rest(count) - half_deviance(count, mean, count - mean);
}

/// The log-probability of so many hits and misses, where they have chances `p` and `q`, and the
/// hits are `excess` above their mean.
inline double binomial_saddle(double hits, double misses, double p, double q, double excess) {
  const double trials = hits + misses;
  return stirling_rest(trials) - stirling_rest(hits) - stirling_rest(misses) -
         half_deviance(hits, trials * p, excess) - half_deviance(misses, trials * q, -excess);
}

inline double binomial_saddle(double hits, double misses, double p, double q) {
  return binomial_saddle(hits, misses, p, q, hits * q - misses * p);
}

}  // namespace plait::detail
