// Quantiles of the binomial and Poisson laws, by an expansion and by sums of probabilities.
// `count_quantiles.hpp` chooses among them.
#pragma once

#include "plait/detail/lanewise.hpp"
#include "plait/detail/saddle_point.hpp"

namespace plait::detail {

/// The expansion serves from this variance on.
inline constexpr double least_expanded_variance = 1;

/// A binomial law with a chance of at most a half. With a chance of 0 it is Poisson. `Scalar` is
/// the type of one lane of `Real`.
template <class Real, class Scalar = double>
struct CountLaw {
  Real mean;
  Real chance;

  Real variance() const { return mean - mean * chance; }

  struct Expansion {
    Real offset;  ///< The mean plus this rounds down to the quantile,
    Real error;   ///< if this does not take it across a whole number.
    Real sd;
  };

  /// The Cornish-Fisher expansion at a normal score, corrected for continuity. The bound on its
  /// error was found numerically, for scores up to 8.3, and the tests hold it against exact sums.
  Expansion expand(const Real& score) const {
    const auto line = [](const Real& x, double at_zero, double slope) {
      return static_cast<Scalar>(at_zero) + static_cast<Scalar>(slope) * x;
    };
    const Real sd = sqrt(variance());
    const Real inverse = Scalar{1} / sd;
    const Real squared = score * score;
    const Real both = chance - chance * chance;
    const Real skew = line(chance, 1. / 6, -1. / 3);
    const Real second = line(chance, 1. / 3, 1. / 3) + skew * squared;
    const Real third = line(both, -2. / 72, 14. / 72) - line(both, 1. / 72, 2. / 72) * squared;
    const Real fourth =
        skew * line(both, 2. / 270, 1. / 270) * (squared * line(squared, 7, 3) - Scalar{16});
    const Real bound =
        line(squared, 1. / 64, 1. / 56) + squared * squared * line(squared, 1. / 256, 1. / 1400);
    return {second + score * sd + inverse * (score * third + inverse * fourth),
            bound * (inverse * inverse * inverse), sd};
  }
};

/// The quantile by sums of probabilities, which start in the nearer tail and only ever grow.
/// `guess` is a count. Any will do, unless its probability underflows, and a good one is faster.
inline double summed_quantile(double uniform, const CountLaw<double>& law, double guess) {
  const double odds = law.chance / (1 - law.chance);
  const double top = law.chance > 0 ? std::round(law.mean / law.chance) : infinity;
  const double reach = (law.mean + law.chance) / (1 - law.chance);
  // The probability of count + way, over that of count.
  const auto ratio = [&](double count, double way) {
    if (way < 0) return count / (reach - odds * count);
    return count < top ? reach / (count + 1) - odds : 0.0;
  };
  const double outward = uniform > 0.5 ? 1 : -1;
  const double tail = std::min(uniform, 1 - uniform);
  for (double distance = 1;; distance *= 2) {
    double count = std::clamp(guess + outward * distance, 0.0, top);
    double mass = std::exp(top < 1e30 * (1 + law.mean)
                               ? binomial_saddle(count, top - count, law.chance, 1 - law.chance)
                               : poisson_saddle(count, law.mean));
    double beyond = 0;
    for (double at = count, term = mass; term > 0x1p-56 * beyond; at += outward) {
      term *= ratio(at, outward);
      beyond += term;
    }
    if (beyond >= tail) continue;
    for (; beyond + mass < tail; count -= outward) {
      beyond += mass;
      mass *= ratio(count, -outward);
    }
    return count;
  }
}

/// The quantile by sums from 0. The uniform must be far enough from 1 for the sums to reach it.
inline Pack searched_quantile(const Pack& uniform, const CountLaw<Pack>& law) {
  const Pack miss = 1.0 - law.chance;
  const Pack odds = law.chance / miss;
  const Pack reach = law.mean + odds * (law.mean + 1.0);
  // This is log(1 - chance) / chance, in which the rounding of 1 - chance cancels.
  const Pack slope = select(miss < 1.0, log_moderate(miss) / (1.0 - miss), Pack(-1.0));
  Pack mass = exp(law.mean * slope);
  Pack rest = uniform - mass;
  Pack count = 0.0;
  for (double next = 1; lane_bits(rest > 0.0) != 0; ++next) {
    count += select(rest > 0.0, Pack(1.0), Pack(0.0));
    // Past the last count the mass stays at 0, so a lane that has ended cannot start again.
    mass *= max(reach * (1 / next) - odds, Pack(0.0));
    rest -= mass;
  }
  return count;
}

}  // namespace plait::detail
