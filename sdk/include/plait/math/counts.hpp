// Random counts, as doubles. `plait/math/variates.hpp` has the continuous laws.
#pragma once

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include "plait/math/variates.hpp"

namespace plait {

// Arguments outside their range give NaN, which a filter reports as a fault of the model.

inline double draw_poisson(Random& random, double mean) {
  // Beyond this a count does not fit an integer, and its skew is far below any Monte Carlo error.
  constexpr double vast = 1e15;
  if (!(mean > 0)) return mean == 0 ? 0 : not_a_number;
  if (mean == infinity) return infinity;
  if (mean > vast) return std::round(mean + std::sqrt(mean) * random.normal());
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(random));
}

inline double draw_binomial(Random& random, double trials, double probability) {
  if (!(trials >= 0 && trials < 0x1p53 && probability >= 0 && probability <= 1))
    return not_a_number;
  if (trials == 0 || probability == 0) return 0;
  const auto count = static_cast<std::int64_t>(trials);
  return static_cast<double>(
      boost::random::binomial_distribution<std::int64_t>(count, probability)(random));
}

/// With variance mean + mean^2 / size.
inline double draw_negative_binomial(Random& random, double mean, double size) {
  return draw_poisson(random, mean * draw_gamma(random, size, size));
}

}  // namespace plait
