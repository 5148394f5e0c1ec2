// The exact quantiles of the binomial and Poisson laws, on tiles. A draw is the quantile of one
// uniform, so nothing is rejected and the lanes keep in step.
//
// The method follows Giles (2016), "Approximation of the inverse Poisson cumulative distribution
// function". An expansion about the normal quantile comes with a bound on its error, and nearly
// always both ends of that range round down to the same count. A rare event has bounds of its own.
// The few particles that neither settles are gathered, and sums of probabilities decide.
#pragma once

#include "plait/detail/chosen_lanes.hpp"
#include "plait/detail/normal_scores.hpp"
#include "plait/detail/rough_counts.hpp"

namespace plait::detail {

/// Sums from 0 serve up to this mean, and up to this uniform, where their rounding is negligible.
inline constexpr double greatest_searched_mean = 16;
inline constexpr double greatest_searched_uniform = 1 - 0x1p-20;
/// From this variance on, the error of the expansion is less than the rounding of the mean.
inline constexpr double least_unchecked_variance = 0x1p26;

[[gnu::noinline]] inline double count_quantile(double uniform, const CountLaw<double>& law) {
  if (!(law.mean > 0 && law.mean < infinity)) return law.mean >= 0 ? law.mean : not_a_number;
  if (law.variance() < least_expanded_variance) return summed_quantile(uniform, law, 0);
  const auto [offset, error, sd] = law.expand(normal_score(uniform));
  const double guess = std::floor(law.mean + offset);
  const bool is_sure = std::abs(law.mean + offset - guess - 0.5) < 0.5 - error;
  return is_sure || law.variance() >= least_unchecked_variance
             ? guess
             : summed_quantile(uniform, law, guess);
}

/// The quantile if it is surely 0 or 1, and otherwise NaN. By Bonferroni's inequalities, P(X > 0)
/// is between mean - mean^2 / 2 and the mean, and P(X > 1) is at most mean^2 / 2.
inline Pack rare_count(const Pack& uniform, const Pack& mean) {
  const Pack tail = 1.0 - uniform;
  const Pack pairs = 0.5 * mean * mean;
  const Pack one = select(pairs < tail && tail < mean - pairs, Pack(1.0), Pack(not_a_number));
  return select(mean < tail, Pack(0.0), one);
}

/// The laws and the uniforms of a tile. A mean is NaN if its law's arguments are out of range.
struct CountTiles {
  explicit CountTiles(std::size_t count)
      : uniforms(Tile::unset(count)), means(Tile::unset(count)), chances(Tile::unset(count)) {}

  void set(std::size_t first, const Pack& uniform, const CountLaw<Pack>& law) {
    store(uniforms.data() + first, uniform);
    store(means.data() + first, law.mean);
    store(chances.data() + first, law.chance);
  }

  Tile uniforms;
  Tile means;
  Tile chances;
};

inline void settle_counts(const ChosenLanes& open, CountTiles& tiles, double* counts) {
  LaneList small;
  open.each([&](std::size_t i) {
    const double uniform = tiles.uniforms.data()[i];
    const CountLaw<double> law = {tiles.means.data()[i], tiles.chances.data()[i]};
    if (law.mean <= greatest_searched_mean && uniform <= greatest_searched_uniform) {
      small.add(i);
    } else {
      counts[i] = count_quantile(uniform, law);
    }
  });
  small.close();
  for_packs(small.size(), [&](std::size_t first) {
    const CountLaw<Pack> law = {small.gather(tiles.means, first),
                                small.gather(tiles.chances, first)};
    small.scatter(searched_quantile(small.gather(tiles.uniforms, first), law), first, counts);
  });
}

/// The quantiles of `count` particles, wherever `wanted` is not 0. Each method gives the same
/// count, so the choice among them may depend on a particle's neighbours.
[[gnu::noinline, gnu::flatten]] inline Tile count_quantiles(CountTiles& tiles, const Tile& wanted,
                                                            std::size_t count) {
  Tile result = Tile::unset(count);
  double* const counts = result.data();
  const double* const uniforms = tiles.uniforms.data();
  const double* const means = tiles.means.data();
  const Tile::Reader want = wanted.reader();
  ChosenLanes open;
  const auto finish = [&](std::size_t first, const Pack& found) {
    store(counts + first, found);
    open.mark(first, is_nan(found) && want(first) != 0.0);
  };
  std::size_t first = 0;
  for (; first < count; first += Pack::size) {
    const Pack mean = load(means + first);
    if (in_any_lane(mean >= 2 * least_expanded_variance)) break;
    finish(first, rare_count(load(uniforms + first), mean));
  }
  if (first < count) {
    FloatTile offsets;
    rough_offsets(uniforms + first, means + first, tiles.chances.data() + first, count - first,
                  offsets);
    for (const std::size_t start = first; first < count; first += Pack::size) {
      const Pack mean = load(means + first);
      Pack found = floor(mean) + offsets.widen(first - start);
      if (const auto is_rare = mean < least_expanded_variance; in_any_lane(is_rare)) {
        found = select(is_rare, rare_count(load(uniforms + first), mean), found);
      }
      finish(first, found);
    }
  }
  settle_counts(open, tiles, counts);
  return result;
}

[[gnu::noinline, gnu::flatten]] inline Tile poisson_quantiles(const Tile& uniforms,
                                                              const Tile& means, const Tile& wanted,
                                                              std::size_t count) {
  CountTiles tiles(count);
  for_packs(count, [&, uniform = uniforms.reader(), mean = means.reader()](std::size_t first) {
    const Pack checked = select(mean(first) >= 0.0, mean(first), Pack(not_a_number));
    tiles.set(first, uniform(first), {checked, 0.0});
  });
  return count_quantiles(tiles, wanted, count);
}

/// A size is rounded down. The rarer of hits and misses is counted.
[[gnu::noinline, gnu::flatten]] inline Tile binomial_quantiles(const Tile& uniforms,
                                                               const Tile& sizes,
                                                               const Tile& probabilities,
                                                               const Tile& wanted,
                                                               std::size_t count) {
  const Tile::Reader probability = probabilities.reader();
  const auto whole_size = [size = sizes.reader()](std::size_t first) {
    const Pack largest = std::numeric_limits<double>::max();
    return floor(select(size(first) > largest, largest, size(first)));
  };
  CountTiles tiles(count);
  PackCondition is_any_turned(false);
  for_packs(count, [&, uniform = uniforms.reader()](std::size_t first) {
    const Pack p = probability(first);
    const Pack size = whole_size(first);
    const Pack chance = select(p > 0.5, 1.0 - p, p);
    const Pack mean = select(size >= 0.0 && chance >= 0.0, size * chance, Pack(not_a_number));
    tiles.set(first, select(p > 0.5, 1.0 - uniform(first), uniform(first)), {mean, chance});
    is_any_turned = is_any_turned || p > 0.5;
  });
  Tile counts = count_quantiles(tiles, wanted, count);
  if (in_any_lane(is_any_turned)) {
    for_packs(count, [&, values = counts.data()](std::size_t first) {
      const Pack rarer = load(values + first);
      store(values + first, select(probability(first) > 0.5, whole_size(first) - rarer, rarer));
    });
  }
  return counts;
}

}  // namespace plait::detail
