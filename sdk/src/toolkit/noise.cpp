#include "plait/toolkit/noise.hpp"

#include <array>
#include <bit>

#include "plait/math/pack.hpp"

namespace plait {
namespace {

using Bits = xsimd::batch<std::uint64_t>;

/// Holds the vector generators in registers while it lives.
class Generators {
 public:
  explicit Generators(Random& random) : home_(random.lanes()) {
    for (std::size_t k = 0; k < words_.size(); ++k) words_[k] = Bits::load_aligned(home_[k]);
  }
  Generators(const Generators&) = delete;
  Generators& operator=(const Generators&) = delete;
  ~Generators() {
    for (std::size_t k = 0; k < words_.size(); ++k) words_[k].store_aligned(home_[k]);
  }

  Bits next() { return Random::advance(words_, rotate); }

 private:
  static Bits rotate(const Bits& words, int bits) {
#ifdef __AVX512DQ__
    return _mm512_rolv_epi64(words, _mm512_set1_epi64(bits));
#else
    return (words << bits) | (words >> (64 - bits));
#endif
  }

  Random::Lanes& home_;
  std::array<Bits, 4> words_;
};

/// Uniform on [1, 2), from the highest 52 bits.
Pack one_to_two(const Bits& bits) { return std::bit_cast<Pack>(bits >> 12) | Pack(1.0); }

Pack uniform(const Bits& bits) { return one_to_two(bits) - (1 - 0x1p-53); }

/// A uniform is none of the values that a general log must look out for.
Pack log_of_uniform(const Pack& value) {
#ifdef PLAIT_OWN_AVX2_MATHS
  return detail::avx2::log_moderate(value);
#else
  return log(value);
#endif
}

/// Negates the lanes whose highest bit is set.
Pack flip(const Pack& value, const Bits& bits) {
  return value ^ (std::bit_cast<Pack>(bits) & Pack(-0.0));
}

/// The terms of the Taylor series of sine (from power 1) or cosine (from 0) of `turns` * pi / 2,
/// each divided by the first power, as a polynomial in the square.
template <int power>
Pack quarter_turn_series(const Pack& squared) {
  constexpr double coefficient = [] {
    double term = power % 4 < 2 ? 1 : -1;
    for (int k = 1; k <= power; ++k) term *= std::numbers::pi / 2 / k;
    return term;
  }();
  if constexpr (power >= 15) {
    return coefficient;
  } else {
    return xsimd::fma(quarter_turn_series<power + 2>(squared), squared, Pack(coefficient));
  }
}

/// Box and Muller (1958). The angle is pi/4 + t in the first quadrant, where its cosine and sine
/// are (cos t -+ sin t) / sqrt 2. Two spare bits give the signs.
[[gnu::always_inline]] inline std::array<Pack, 2> normal_pair(Generators& generators) {
  const Pack radius = sqrt(-log_of_uniform(uniform(generators.next())));
  const Bits bits = generators.next();
  const Pack turns = one_to_two(bits) - 1.5;
  const Pack cosine = quarter_turn_series<0>(turns * turns);
  const Pack sine_ratio = quarter_turn_series<1>(turns * turns);
  return {flip(radius * xsimd::fnma(turns, sine_ratio, cosine), bits << 52),
          flip(radius * xsimd::fma(turns, sine_ratio, cosine), bits << 53)};
}

}  // namespace

[[gnu::flatten]] void fill_normal(Random& random, View<double> values) {
  Generators generators(random);
  const std::size_t size = padded(values.size());
  for (std::size_t first = 0; first < size; first += 2 * Pack::size) {
    const auto [one, other] = normal_pair(generators);
    store(&values[first], one);
    if (first + Pack::size < size) store(&values[first + Pack::size], other);
  }
}

void fill_normal(Random& random, const Block& block) {
  if (block.stride == padded(block.count)) {
    fill_normal(random, View<double>(block.data, block.components * block.stride));
    return;
  }
  for (std::size_t k = 0; k < block.components; ++k) {
    fill_normal(random, View<double>(block[k], block.count));
  }
}

[[gnu::flatten]] void fill_uniform(Random& random, View<double> values) {
  Generators generators(random);
  for_packs(padded(values.size()),
            [&](std::size_t first) { store(&values[first], uniform(generators.next())); });
}

}  // namespace plait
