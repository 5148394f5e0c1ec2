// A random stream for each particle of a tile, and branches and loops that differ by particle.
#pragma once

#include <bit>

#include "plait/abi/random.hpp"
#include "plait/detail/normal_scores.hpp"
#include "plait/math/ode.hpp"

namespace plait {
namespace detail {

/// The step of SplitMix64 (Steele, Lea and Flood, 2014).
inline constexpr std::uint64_t split_mix_step = 0x9e3779b97f4a7c15;

/// A tile holds the words of the generators, so they are carried as the bits of doubles.
using Words [[gnu::vector_size(sizeof(Pack))]] = std::uint64_t;

inline Pack add_words(const Pack& a, const Pack& b) {
  return std::bit_cast<Pack>(std::bit_cast<Words>(a) + std::bit_cast<Words>(b));
}

/// SplitMix64's output for these states, as uniforms on (0, 1). Its last shift is left out, since
/// that changes only the bits worth less than 2^-31.
inline Pack uniform_from(const Pack& state) {
  auto words = std::bit_cast<Words>(state);
  words = (words ^ (words >> 30)) * 0xbf58476d1ce4e5b9;
  words = (words ^ (words >> 27)) * 0x94d049bb133111eb;
  return (std::bit_cast<Pack>(words >> 12) | Pack(1.0)) - (1 - 0x1p-53);
}

/// Further uniforms of the same draw, for a method that needs an unknown number of them. They step
/// aside from the stream, by the fraction of the root of 2.
inline Pack uniform_from(const Pack& state, std::uint64_t place) {
  return uniform_from(add_words(state, Pack(std::bit_cast<double>(place * 0x6a09e667f3bcc909))));
}

}  // namespace detail

/// A generator for each particle of a tile. Only the active particles draw, and only their streams
/// advance, so a particle's draws never depend on its neighbours. What a draw gives to a particle
/// that is not active means nothing.
class Streams {
 public:
  /// The bits of each particle's key, a draw of normal noise, start its stream. `keys` is as for
  /// `Tile::load`, and `count` is from 1 to `Tile::capacity`. All the particles are active.
  Streams(const double* keys, std::size_t count) { start(keys, count); }

  /// For one particle.
  explicit Streams(Random& random) {
    const auto key = std::bit_cast<double>(random());
    start(&key, 1);
  }

  std::size_t count() const { return count_; }

  Condition active() const { return steps_ != 0.0; }

  /// Makes these particles active, and no others.
  void activate(const Condition& condition) {
    steps_ = Tile::unset(count_);
    const Tile::Reader flags = condition.flags().reader();
    const Pack step = std::bit_cast<double>(detail::split_mix_step);
    double* const steps = steps_.data();
    for_packs(count_, [=](std::size_t first) {
      store(steps + first, select(flags(first) > 0.0, step, Pack(0.0)));
    });
    for (std::size_t i = count_; i % Pack::size != 0; ++i) steps[i] = 0;
  }

  bool any_active() const {
    const Tile::Reader steps = steps_.reader();
    for (std::size_t first = 0; first < count_; first += Pack::size) {
      if (xsimd::any(steps(first) != 0.0)) return true;
    }
    return false;
  }

  /// Uniform on (0, 1), never at either end.
  [[gnu::noinline, gnu::flatten]] Tile uniform() {
    Tile uniforms = Tile::unset(count_);
    const Tile::Reader steps = steps_.reader();
    for_packs(count_, [=, states = states_.data(), values = uniforms.data()](std::size_t first) {
      const Pack state = detail::add_words(load(states + first), steps(first));
      store(states + first, state);
      store(values + first, detail::uniform_from(state));
    });
    return uniforms;
  }

  Tile normal() { return detail::normal_scores(uniform()); }

  // For methods of drawing: the generators' states, and their steps, which are 0 unless active.
  const Tile& states() const { return states_; }
  const Tile& steps() const { return steps_; }

 private:
  void start(const double* keys, std::size_t count) {
    count_ = count;
    states_ = Tile::load(keys, count);
    activate(true);
  }

  Tile states_;
  Tile steps_;
  std::size_t count_ = 0;
};

namespace detail {

template <class State>
State select_state(const Condition& condition, const State& yes, const State& no) {
  return by_component([&](const Tile& a, const Tile& b) { return select(condition, a, b); }, yes,
                      no);
}

}  // namespace detail

// In these two, a state is a `Tile` or a `std::array` of them. The functions that they are given
// run for a whole tile, so they return their results, and change nothing that they capture.

/// For each particle, `condition ? yes() : no()`. A particle draws only on its own side.
template <class Yes, class No>
auto branch(Streams& random, const Condition& condition, Yes yes, No no) {
  using Results = std::common_type_t<decltype(yes()), decltype(no())>;
  using State = std::conditional_t<std::is_arithmetic_v<Results>, Tile, Results>;
  const Condition before = random.active();
  random.activate(before && condition);
  const State if_so = random.any_active() ? State(yes()) : State();
  random.activate(before && !condition);
  const State if_not = random.any_active() ? State(no()) : State();
  random.activate(before);
  return detail::select_state(condition, if_so, if_not);
}

/// For each particle, `while (condition(state)) state = step(state)`. Returns the last state.
template <class State, class Test, class Step>
State repeat_while(Streams& random, State state, Test condition, Step step) {
  const Condition before = random.active();
  for (Condition going = before;;) {
    going = going && condition(std::as_const(state));
    random.activate(going);
    if (!random.any_active()) break;
    state = detail::select_state(going, State(step(std::as_const(state))), state);
  }
  random.activate(before);
  return state;
}

}  // namespace plait
