// The number type of a vector simulator: a value for each of many particles.
#pragma once

#include <cstring>

#include "plait/detail/lanewise.hpp"

namespace plait {

class Condition;

/// A value for each of up to `capacity` particles, or one value that they all share. Maths on
/// shared values is done once. Tiles that meet in one expression cover the same particles.
class Tile {
 public:
  static constexpr std::size_t capacity = 256;

  /// A value that all particles share.
  Tile(double value = 0) : size_(Pack::size) { plait::store(values_.data(), Pack(value)); }

  Tile(const Tile& other) { copy(other.values_.data(), other.size_); }
  Tile& operator=(const Tile& other) {
    if (this != &other) copy(other.values_.data(), other.size_);
    return *this;
  }
  ~Tile() = default;

  /// Reads one double if `count` is 1, and otherwise a padded array.
  static Tile load(const double* source, std::size_t count) {
    Tile tile = *source;
    if (count > 1) tile.copy(source, in_packs(count));
    return tile;
  }

  /// Writes to an aligned, padded array.
  void store(double* target, std::size_t count) const {
    const Reader read = reader();
    for_packs(count, [=](std::size_t first) { plait::store(target + first, read(first)); });
  }

  double operator[](std::size_t particle) const {
    return values_[size_ == Pack::size ? particle % Pack::size : particle];
  }

  /// Applies a function of packs, such as a log-density, to tiles.
  template <class Function, class... Tiles>
  [[gnu::noinline, gnu::flatten]] static Tile map(Function function, const Tiles&... tiles) {
    Tile result = unset(std::max({tiles.size_...}));
    [=, values = result.data(), size = result.size_](auto... read) {
#pragma GCC unroll 2
      for (std::size_t first = 0; first < size; first += Pack::size) {
        plait::store(values + first, Pack(function(read(first)...)));
      }
    }(tiles.reader()...);
    return result;
  }

  // For code that works a pack at a time.

  /// Gives the pack that starts at a particle. It is valid until the tile is assigned to.
  struct Reader {
    const double* values;
    std::size_t mask;
    Pack operator()(std::size_t first) const { return plait::load(values + (first & mask)); }
  };
  Reader reader() const { return {values_.data(), size_ == Pack::size ? 0 : ~std::size_t{0}}; }

  /// A tile whose values are yet to be written to `data()`, in whole packs.
  static Tile unset(std::size_t count) {
    Tile tile;
    tile.size_ = in_packs(count);
    return tile;
  }
  double* data() { return values_.data(); }

  // Arithmetic, with tiles or numbers.

#define PLAIT_ARITHMETIC(sign)                                                   \
  friend Tile operator sign(const Tile& a, const Tile& b) {                      \
    return map([](const Pack& x, const Pack& y) { return x sign y; }, a, b);     \
  }                                                                              \
  Tile& operator sign##=(const Tile & other) {                                   \
    return update([](const Pack& x, const Pack& y) { return x sign y; }, other); \
  }
  PLAIT_ARITHMETIC(+)
  PLAIT_ARITHMETIC(-)
  PLAIT_ARITHMETIC(*)
  PLAIT_ARITHMETIC(/)
#undef PLAIT_ARITHMETIC

  friend Tile operator-(const Tile& a) {
    return map([](const Pack& x) { return -x; }, a);
  }

 private:
  static std::size_t in_packs(std::size_t count) {
    return (count + Pack::size - 1) / Pack::size * Pack::size;
  }

  /// Spares the copy of a result.
  template <class Function>
  [[gnu::noinline]] Tile& update(Function function, const Tile& other) {
    if (size_ < other.size_) return *this = map(function, *this, other);
    for_packs(size_, [=, values = data(), read = other.reader()](std::size_t first) {
      plait::store(values + first, function(plait::load(values + first), read(first)));
    });
    return *this;
  }

  void copy(const double* source, std::size_t size) {
    size_ = size;
    std::memcpy(values_.data(), source, size * sizeof(double));
  }

  alignas(alignment) std::array<double, capacity> values_;
  std::size_t size_;  ///< A multiple of the size of a pack. One pack stands for all.
};

/// True or false, for each particle of a tile. Both sides of `&&` and `||` are computed.
class Condition {
 public:
  Condition(bool value) : flags_(value ? 1.0 : 0.0) {}

  /// Applies a comparison of packs to tiles.
  template <class Compare, class... Tiles>
  static Condition map(Compare compare, const Tiles&... tiles) {
    return Condition(compare, tiles...);
  }

  /// 1 where it is true, and 0 elsewhere.
  const Tile& flags() const { return flags_; }

 private:
  template <class Compare, class... Tiles>
  Condition(Compare compare, const Tile& first, const Tiles&... others)
      : flags_(Tile::map(
            [=](const auto&... packs) { return select(compare(packs...), Pack(1.0), Pack(0.0)); },
            first, others...)) {}

  Tile flags_;
};

/// At least one is a tile, and any other is a number. The functions below are templates, so they
/// take no call from doubles or packs, and cost nothing to compile until they are used.
template <class... Values>
concept WithTile = (std::same_as<Values, Tile> || ...) &&
                   ((std::same_as<Values, Tile> || std::is_arithmetic_v<Values>) && ...);

namespace detail {

/// A step's hazard is usually small, and a short series then beats xsimd's function.
inline Pack quick_expm1(const Pack& x) {
  static constexpr auto series = [] {
    std::array<double, 10> terms = {1};
    for (std::size_t k = 1; k < terms.size(); ++k) {
      terms[k] = terms[k - 1] / static_cast<double>(k + 1);
    }
    return terms;
  }();
  const Pack small = x * polynomial(x, series);
  const PackCondition is_large = abs(x) > 0.125;
  return in_any_lane(is_large) ? select(is_large, exp(x) - 1.0, small) : small;
}

inline Tile power(const Tile& bases, const Tile& exponents) {
  const Tile logs = Tile::map([](const Pack& base) { return log(base); }, bases);
  return Tile::map(
      [](const Pack& base, const Pack& logarithm, const Pack& exponent) {
        const Pack quick = exp(exponent * logarithm);
        const auto careful = [](double x, double y) { return std::pow(x, y); };
        return mended(quick, is_nan(quick), careful, base, exponent);
      },
      bases, logs, exponents);
}

}  // namespace detail

#define PLAIT_OF_ONE(name)                                      \
  template <WithTile A>                                         \
  Tile name(const A& a) {                                       \
    return Tile::map([](const Pack& x) { return name(x); }, a); \
  }
PLAIT_OF_ONE(abs)
PLAIT_OF_ONE(ceil)
PLAIT_OF_ONE(cos)
PLAIT_OF_ONE(exp)
PLAIT_OF_ONE(floor)
PLAIT_OF_ONE(log)
PLAIT_OF_ONE(log1p)
PLAIT_OF_ONE(log_gamma)
PLAIT_OF_ONE(round)
PLAIT_OF_ONE(sin)
PLAIT_OF_ONE(sqrt)
PLAIT_OF_ONE(tanh)
#undef PLAIT_OF_ONE
using std::ceil, std::round;

template <WithTile A>
Tile expm1(const A& a) {
  return Tile::map([](const Pack& x) { return detail::quick_expm1(x); }, a);
}

#define PLAIT_OF_TWO(Result, name, expression)                                    \
  template <class A, class B>                                                     \
    requires WithTile<A, B>                                                       \
  Result name(const A& a, const B& b) {                                           \
    return Result::map([](const Pack& x, const Pack& y) { return expression; },   \
                       static_cast<const Tile&>(a), static_cast<const Tile&>(b)); \
  }
PLAIT_OF_TWO(Tile, min, min(x, y))
PLAIT_OF_TWO(Tile, max, max(x, y))
PLAIT_OF_TWO(Condition, operator<, x < y)
PLAIT_OF_TWO(Condition, operator<=, x <= y)
PLAIT_OF_TWO(Condition, operator>, y < x)
PLAIT_OF_TWO(Condition, operator>=, y <= x)
PLAIT_OF_TWO(Condition, operator==, x == y)
PLAIT_OF_TWO(Condition, operator!=, !(x == y))
#undef PLAIT_OF_TWO

template <class A, class B>
  requires WithTile<A, B>
Tile pow(const A& base, const B& exponent) {
  return detail::power(base, exponent);
}

inline Condition operator!(const Condition& a) { return a.flags() == 0.0; }
inline Condition operator&&(const Condition& a, const Condition& b) {
  return Condition::map([](const Pack& x, const Pack& y) { return x * y > 0.0; }, a.flags(),
                        b.flags());
}
inline Condition operator||(const Condition& a, const Condition& b) {
  return Condition::map([](const Pack& x, const Pack& y) { return x + y > 0.0; }, a.flags(),
                        b.flags());
}

inline Tile select(const Condition& condition, const Tile& yes, const Tile& no) {
  return Tile::map(
      [](const Pack& flag, const Pack& x, const Pack& y) { return select(flag > 0.0, x, y); },
      condition.flags(), yes, no);
}

}  // namespace plait
