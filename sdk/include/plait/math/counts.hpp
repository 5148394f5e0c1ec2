// Random counts, as doubles. `plait/math/variates.hpp` has the continuous laws.
#pragma once

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include "plait/math/variates.hpp"

namespace plait {

// An argument at 0 or at infinity gives the limiting law, where there is one. An argument out of
// range gives NaN, which a filter reports as a fault of the model.

inline double draw_poisson(Random& random, double mean) {
  // Beyond this a count does not fit an integer, and its skew is far below any Monte Carlo error.
  constexpr double vast = 1e15;
  if (!(mean > 0)) return mean == 0 ? 0 : not_a_number;
  if (mean == infinity) return infinity;
  if (mean > vast) return std::round(mean + std::sqrt(mean) * random.normal());
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(random));
}

inline double draw_binomial(Random& random, double trials, double probability) {
  if (!(trials >= 0 && probability >= 0 && probability <= 1)) return not_a_number;
  if (trials == 0 || probability == 0) return 0;
  if (trials == infinity) return infinity;
  if (trials >= 0x1p53) {
    // Doubles no longer count in ones. The rarer outcome is within 1e-8 of one of these two laws.
    const double chance = std::min(probability, 1 - probability);
    const double mean = trials * chance;
    const double score = random.normal();
    const double skew = (1 - 2 * chance) * (score * score - 1) / 6;
    const double rarer = chance < 1e-8
                             ? draw_poisson(random, mean)
                             : std::round(mean + (std::sqrt(mean * (1 - chance)) * score + skew));
    return probability > 0.5 ? trials - rarer : rarer;
  }
  const auto count = static_cast<std::int64_t>(trials);
  return static_cast<double>(
      boost::random::binomial_distribution<std::int64_t>(count, probability)(random));
}

/// With variance mean + mean^2 / size.
inline double draw_negative_binomial(Random& random, double mean, double size) {
  const double shape = detail::within_shapes(size);
  const double spread = draw_gamma(random, shape, shape);
  if (!(mean >= 0)) return not_a_number;
  return spread == 0 ? 0 : draw_poisson(random, mean * spread);
}

}  // namespace plait
