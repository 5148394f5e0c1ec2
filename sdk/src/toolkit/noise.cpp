#include "plait/toolkit/noise.hpp"

#include <array>
#include <bit>

#include "plait/toolkit/filtering/lane_operations.hpp"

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

/// The highest 52 bits as the mantissa of a power of two.
Pack as_mantissa(const Bits& bits, double power) {
  return std::bit_cast<Pack>(bits >> 12) | Pack(power);
}

Pack uniform(const Bits& bits) { return as_mantissa(bits, 1) - (1 - 0x1p-53); }

/// The ziggurat of Marsaglia and Tsang (2000): layers of equal area that cover exp(-x^2 / 2). The
/// lowest bits of a word choose a layer and the highest a point in it, so the two are independent
/// (Doornik, 2005). It draws only from the vector generators, and leaves the single one in step.
class Ziggurat {
 public:
  Ziggurat() {
    const double area = tail * density(tail) +
                        std::sqrt(std::numbers::pi / 2) * std::erfc(tail / std::numbers::sqrt2);
    // The lowest layer stands for the tail by being wider.
    widths_ = {area / density(tail), tail};
    floors_ = {0, density(tail)};
    for (std::size_t k = 2; k < layers; ++k) {
      floors_[k] = floors_[k - 1] + area / widths_[k - 1];
      widths_[k] = std::sqrt(-2 * std::log(floors_[k]));
    }
    floors_[layers] = 1;
  }

  /// Makes a pack of normals from a pack of words.
  void convert(const std::uint64_t* words, double* normals, Random& random) const {
    const Pack points = (as_mantissa(Bits::load_aligned(words), 2) - 3.0) * widths(words, 0);
    store(normals, points);
    if (xsimd::all(abs(points) < widths(words, 1))) [[likely]]
      return;
    settle(words, normals, random);
  }

 private:
  static constexpr std::size_t layers = 1024;
  /// Where the tail must start for the last layer to end at the mode.
  static constexpr double tail = 4.038849846109504;

  static double density(double x) { return std::exp(-x * x / 2); }

  Pack widths(const std::uint64_t* words, std::size_t above) const {
    return [&]<std::size_t... i>(std::index_sequence<i...>) {
      return Pack{widths_[words[i] % layers + above]...};
    }(std::make_index_sequence<Pack::size>());
  }

  /// One point in 230 is not under the layer above it, and so may lie outside the density.
  [[gnu::noinline]] void settle(const std::uint64_t* words, double* points, Random& random) const {
    Generators generators(random);
    const auto next_uniform = [&] { return lanes::first(uniform(generators.next())); };
    for (std::size_t i = 0; i < Pack::size; ++i) {
      double& x = points[i];
      for (std::size_t k = words[i] % layers; abs(x) >= widths_[k + 1];) {
        if (k == 0) {
          x = std::copysign(beyond_tail(next_uniform), x);
          break;
        }
        if (std::lerp(floors_[k], floors_[k + 1], next_uniform()) < density(x)) break;
        k = static_cast<std::size_t>(next_uniform() * layers);
        x = (2 * next_uniform() - 1) * widths_[k];
      }
    }
  }

  /// Marsaglia (1964).
  template <class Uniform>
  static double beyond_tail(const Uniform& next_uniform) {
    while (true) {
      const double x = std::sqrt(tail * tail - 2 * std::log(next_uniform()));
      if (x * next_uniform() < tail) return x;
    }
  }

  std::array<double, layers + 1> widths_{};
  std::array<double, layers + 1> floors_{};
};

}  // namespace

[[gnu::flatten]] void fill_normal(Random& random, View<double> values) {
  static const Ziggurat ziggurat;
  // Words are drawn ahead, since reading a vector's lanes just after it is stored is slow.
  alignas(alignment) std::array<std::uint64_t, 128> words;
  const std::size_t size = padded(values.size());
  for (std::size_t first = 0; first < size; first += words.size()) {
    const std::size_t count = std::min(words.size(), size - first);
    {
      Generators generators(random);
      for_packs(count, [&](std::size_t i) { generators.next().store_aligned(&words[i]); });
    }
    for_packs(count, [&](std::size_t i) {
      ziggurat.convert(&words[i], values.data() + first + i, random);
    });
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
