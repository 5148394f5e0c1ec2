// The exact quantiles of the binomial and Poisson laws, on tiles. A draw is the quantile of one
// uniform, so nothing is rejected and the lanes keep in step.
//
// The method follows Giles (2016), "Approximation of the inverse Poisson cumulative distribution
// function", and Giles and Beentjes (2024) for the binomial. An expansion about the normal quantile
// comes with a bound on its error. Nearly always both ends of that range round down to the same
// count. Otherwise, and for a small variance, sums of probabilities decide.
#pragma once

#include "plait/detail/chosen_lanes.hpp"
#include "plait/detail/normal_scores.hpp"
#include "plait/detail/saddle_point.hpp"

namespace plait::detail {

/// The expansion serves from this variance on.
inline constexpr double least_expanded_variance = 4;
/// From this variance on, its error is less than the rounding of the mean.
inline constexpr double least_unchecked_variance = 0x1p30;
/// Sums from 0 serve up to this mean, and up to this uniform, where their rounding is negligible.
inline constexpr double greatest_searched_mean = 32;
inline constexpr double greatest_searched_uniform = 1 - 0x1p-20;

/// A binomial law with a chance of at most a half. With a chance of 0 it is Poisson.
template <class Real>
struct CountLaw {
  Real mean;
  Real chance;

  Real variance() const { return mean * (1.0 - chance); }

  /// A number that rounds down to the quantile at a normal score, and a bound on its error. The
  /// bound was found numerically, for variances from 4 and scores up to 8.3, and the tests hold it.
  std::array<Real, 2> expand(const Real& score) const {
    const Real sd = sqrt(variance());
    const Real inverse = 1.0 / sd;
    const Real squared = score * score;
    const Real both = chance * (1.0 - chance);
    const Real second = (1. / 3 + chance * (1. / 3)) + (1. / 6 - chance * (1. / 3)) * squared;
    const Real third = (both * (14. / 72) - 2. / 72) - (both * (2. / 72) + 1. / 72) * squared;
    return {mean + (second + score * (sd + third * inverse)),
            (1. / 32 + squared * (1. / 64 + squared * 0.01)) * (inverse * inverse)};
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

/// The quantile by sums from 0.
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

/// Settles the particles that the expansion left open. `counts` holds a guess where it has one.
[[gnu::noinline, gnu::flatten]] inline void settle_counts(ChosenLanes& open, const Tile& uniforms,
                                                          const Tile& means, const Tile& chances,
                                                          double* counts) {
  LaneList small;
  open.drain([&](std::size_t i) {
    const CountLaw<double> law = {means[i], chances[i]};
    if (!(law.mean >= 0 && law.mean < infinity)) {
      counts[i] = law.mean == infinity ? infinity : not_a_number;
    } else if (law.mean <= greatest_searched_mean && uniforms[i] <= greatest_searched_uniform) {
      small.add(i);
    } else {
      counts[i] = summed_quantile(uniforms[i], law, counts[i]);
    }
  });
  small.close();
  for_packs(small.size(), [&](std::size_t first) {
    const CountLaw<Pack> law = {small.gather(means, first), small.gather(chances, first)};
    small.scatter(searched_quantile(small.gather(uniforms, first), law), first, counts);
  });
}

/// The quantiles of `count` particles, wherever `wanted` is not 0. A negative mean gives NaN.
[[gnu::noinline, gnu::flatten]] inline Tile count_quantiles(const Tile& uniforms, const Tile& means,
                                                            const Tile& chances, const Tile& wanted,
                                                            std::size_t count) {
  Tile result = Tile::unset(count);
  double* const counts = result.data();
  const Tile::Reader uniform = uniforms.reader();
  const Tile::Reader mean = means.reader();
  const Tile::Reader chance = chances.reader();
  const Tile::Reader want = wanted.reader();
  const auto expands = [](const CountLaw<Pack>& law) {
    return law.variance() >= least_expanded_variance && law.mean < infinity;
  };
  // The chance of 0 is at least 1 - mean, which settles most draws of a rare event.
  const auto is_zero = [=](std::size_t first) {
    return mean(first) < 1.0 - uniform(first) && mean(first) >= 0.0;
  };
  std::size_t first = 0;
  ChosenLanes open;
  for (; first < count; first += Pack::size) {
    const PackCondition active = want(first) != 0.0;
    if (lane_bits(active && expands({mean(first), chance(first)})) != 0) break;
    store(counts + first, Pack(0.0));
    open.mark(first, active && !is_zero(first));
  }
  if (first < count) {
    const Tile scores = normal_scores(uniforms);
    for (const Tile::Reader score = scores.reader(); first < count; first += Pack::size) {
      const CountLaw<Pack> law = {mean(first), chance(first)};
      const auto [place, error] = law.expand(score(first));
      const Pack whole = floor(place);
      const PackCondition sure =
          abs(place - whole - 0.5) < 0.5 - error || law.variance() >= least_unchecked_variance;
      store(counts + first, select(expands(law), whole, Pack(0.0)));
      open.mark(first, want(first) != 0.0 && !((expands(law) && sure) || is_zero(first)));
    }
  }
  settle_counts(open, uniforms, means, chances, counts);
  return result;
}

/// The binomial quantiles. A size is rounded down, and arguments out of range give NaN.
[[gnu::noinline, gnu::flatten]] inline Tile binomial_quantiles(const Tile& uniforms,
                                                               const Tile& sizes,
                                                               const Tile& probabilities,
                                                               const Tile& wanted,
                                                               std::size_t count) {
  const auto whole = [](const Pack& size) {
    return floor(min(size, Pack(std::numeric_limits<double>::max())));
  };
  // The rarer of hits and misses is counted.
  const Tile chances =
      Tile::map([](const Pack& p) { return select(p > 0.5, 1.0 - p, p); }, probabilities);
  const Tile means = Tile::map(
      [=](const Pack& size, const Pack& chance) {
        return select(size >= 0.0 && chance >= 0.0, whole(size) * chance, Pack(not_a_number));
      },
      sizes, chances);
  const Tile turned =
      Tile::map([](const Pack& u, const Pack& p) { return select(p > 0.5, 1.0 - u, u); }, uniforms,
                probabilities);
  return Tile::map([=](const Pack& rarer, const Pack& size,
                       const Pack& p) { return select(p > 0.5, whole(size) - rarer, rarer); },
                   count_quantiles(turned, means, chances, wanted, count), sizes, probabilities);
}

}  // namespace plait::detail
