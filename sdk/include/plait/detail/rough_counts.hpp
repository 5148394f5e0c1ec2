// The expansion of `count_law.hpp` in single precision, which has twice the lanes and needs shorter
// polynomials. Its own errors are added to the bound, so a count that it gives is still exact.
#pragma once

#include <bit>
#include <cstring>

#include "plait/detail/count_law.hpp"
#include "plait/math/tile.hpp"

namespace plait::detail {

using Floats = xsimd::batch<float>;
static_assert(Floats::size == 2 * Pack::size);

/// The compiler's own vectors, between which it can convert.
using PackVector [[gnu::vector_size(sizeof(Pack))]] = double;
using HalfVector [[gnu::vector_size(sizeof(Pack) / 2)]] = float;

/// A float for each particle of a tile, written and read as packs of doubles or as `Floats`.
class FloatTile {
 public:
  void narrow(std::size_t first, const Pack& pack) {
    const auto half = __builtin_convertvector(std::bit_cast<PackVector>(pack), HalfVector);
    std::memcpy(&values_[first], &half, sizeof(half));
  }

  Pack widen(std::size_t first) const {
#if defined(__AVX2__) && !defined(__AVX512F__)
    // GCC would convert it in two halves.
    return _mm256_cvtps_pd(_mm_load_ps(&values_[first]));
#else
    HalfVector half;
    std::memcpy(&half, &values_[first], sizeof(half));
    return std::bit_cast<Pack>(__builtin_convertvector(half, PackVector));
#endif
  }

  Floats get(std::size_t first) const { return Floats::load_aligned(&values_[first]); }
  void set(std::size_t first, const Floats& floats) { floats.store_aligned(&values_[first]); }

 private:
  alignas(alignment) std::array<float, Tile::capacity + Pack::size> values_;
};

template <std::size_t size>
Floats rough_polynomial(const Floats& x, const std::array<float, size>& coefficients) {
  const Floats squared = x * x;
  Floats sum = coefficients[size - 2] + coefficients[size - 1] * x;
#pragma GCC unroll 4
  for (std::size_t k = size - 2; k > 0; k -= 2) {
    sum = sum * squared + (coefficients[k - 2] + coefficients[k - 1] * x);
  }
  return sum;
}

/// The normal score of u, from 2 u - 1, as in `normal_scores.hpp`. It is within 5e-6 + 2e-6 times
/// its square, or it is NaN, which it is for about one u in a thousand.
inline Floats rough_score(const Floats& centred) {
  // log2(m) - 1, in m - 1.5, for m from 1 to 2.
  static constexpr std::array mantissa_log = {-0.415037241F, 0.96179654F,   -0.320631878F,
                                              0.142508024F,  -0.070594554F, 0.0376104643F,
                                              -0.025110141F, 0.0144403525F};
  // In the depth to the base 2, less 4.5, up to a depth of 9.
  static constexpr std::array ratio = {2.33663891F,      0.235486313F,    -0.0040927043F,
                                       -0.000351405931F, 6.16080671e-05F, -3.00680386e-06F,
                                       -2.68179674e-07F, 3.65703039e-08F};
  using Integers = xsimd::batch<std::int32_t>;
  const Floats rest = (1.0F - centred) * (1.0F + centred);
  const auto bits = std::bit_cast<Integers>(rest);
  const auto mantissa = std::bit_cast<Floats>((bits & Integers(0x007fffff)) | Integers(0x3f800000));
  const Floats depth =
      (121.5F - xsimd::to_float(bits >> 23)) - rough_polynomial(mantissa - 1.5F, mantissa_log);
  return xsimd::select(rest > Floats(0x1p-9F), centred * rough_polynomial(depth, ratio),
                       Floats(std::numeric_limits<float>::quiet_NaN()));
}

/// Writes each quantile less the whole part of its mean, or NaN if it is in doubt.
inline void rough_offsets(const double* uniforms, const double* means, const double* chances,
                          std::size_t count, FloatTile& offsets) {
  FloatTile scores;
  FloatTile mean;
  FloatTile chance;
  const auto narrow = [&](std::size_t target, std::size_t source) {
    const Pack exact = load(means + source);
    scores.narrow(target, 2.0 * load(uniforms + source) - 1.0);
    mean.narrow(target, exact);
    chance.narrow(target, load(chances + source));
    offsets.narrow(target, exact - floor(exact));
  };
  std::size_t end = 0;
  for (; end < count; end += Pack::size) narrow(end, end);
  // Spare lanes get numbers that are no slower than any others.
  narrow(end, 0);
  for (std::size_t first = 0; first < count; first += Floats::size) {
    scores.set(first, rough_score(scores.get(first)));
  }
  for (std::size_t first = 0; first < count; first += Floats::size) {
    const CountLaw<Floats, float> law = {mean.get(first), chance.get(first)};
    const Floats score = scores.get(first);
    const auto [offset, error, sd] = law.expand(score);
    const Floats place = offsets.get(first) + offset;
    const Floats whole = floor(place);
    const Floats room = (0.5F - error) - sd * (6e-6F + 3e-6F * (score * score));
    const auto is_sure = abs(place - whole - 0.5F) < room &&
                         law.variance() >= Floats(float{least_expanded_variance});
    offsets.set(first,
                xsimd::select(is_sure, whole, Floats(std::numeric_limits<float>::quiet_NaN())));
  }
}

}  // namespace plait::detail
