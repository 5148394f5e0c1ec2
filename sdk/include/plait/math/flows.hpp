// Moves between the compartments of a model, over a step or event by event.
#pragma once

#include <stdexcept>

#include "plait/math/draws.hpp"

namespace plait {

/// An Euler-multinomial step (Bretó, He, Ionides and King, 2009). Each of `size` members leaves
/// with probability 1 - exp(-dt times the sum of the rates), and the leavers are shared out in
/// proportion to the rates. Writes a count for each rate to `moved`. Infinite rates share all.
inline void draw_euler_multinomial(Streams& random, const Tile& size, View<const Tile> rates,
                                   const Tile& dt, View<Tile> moved) {
  if (rates.empty()) return;
  const auto bounded = [](const Pack& rate) {
    return select(rate >= 0.0, min(rate, Pack(1e300)), Pack(not_a_number));
  };
  // Until its count is drawn, each entry holds the sum of its own rate and the later ones.
  const std::size_t last = rates.size() - 1;
  moved[last] = Tile::map(bounded, rates[last]);
  for (std::size_t k = last; k-- > 0;) {
    moved[k] = Tile::map([=](const Pack& rate, const Pack& later) { return bounded(rate) + later; },
                         rates[k], moved[k + 1]);
  }
  const auto leaves = [](const Pack& rate, const Pack& span) {
    return -detail::quick_expm1(-rate * span);
  };
  const auto share = [=](const Pack& rate, const Pack& sum) {
    return select(sum > 0.0, bounded(rate) / sum, Pack(0.0));
  };
  Tile leavers = draw_binomial(random, size, Tile::map(leaves, moved[0], dt));
  for (std::size_t k = 0; k < last; ++k) {
    moved[k] = draw_binomial(random, leavers, Tile::map(share, rates[k], moved[k]));
    leavers -= moved[k];
  }
  moved[last] = leavers;
}

/// The same, as in `auto [ill, dead] = draw_euler_multinomial(random, exposed, {onset, mu}, dt)`.
template <std::size_t exits>
std::array<Tile, exits> draw_euler_multinomial(
    Streams& random, const Tile& size,
    const Tile (&rates)[exits],  // NOLINT(modernize-avoid-c-arrays)
    const Tile& dt) {
  std::array<Tile, exits> moved;
  draw_euler_multinomial(random, size, {rates, exits}, dt, moved);
  return moved;
}

/// One round of Gillespie's direct method. Returns the next event, counted from 1, and takes the
/// wait for it from `time_left`. If the time runs out first, both are 0. A rate that is negative or
/// not finite gives NaN, and no time left. Particles that are not active get 0, and keep their
/// time.
inline Tile draw_next_event(Streams& random, View<const Tile> rates, Tile& time_left) {
  Tile total = 0.0;
  for (const Tile& rate : rates) {
    total = Tile::map(
        [](const Pack& sum, const Pack& more) {
          return select(more >= 0.0 && sum + more < infinity, sum + more, Pack(not_a_number));
        },
        total, rate);
  }
  const Tile after =
      Tile::map([](const Pack& left,
                   const Pack& wait) { return select(wait >= left, Pack(0.0), left - wait); },
                time_left, draw_exponential(random, total));
  const Tile event = draw_categorical(random, rates);
  time_left = Tile::map(
      [](const Pack& step, const Pack& before, const Pack& left) {
        return select(step == 0.0, before, select(left > 0.0, left, Pack(0.0)));
      },
      random.steps(), time_left, after);
  return Tile::map(
      [](const Pack& step, const Pack& left, const Pack& chosen) {
        return select(step == 0.0 || left <= 0.0, Pack(0.0), select(left > 0.0, chosen, left));
      },
      random.steps(), after, event);
}

/// The state of a Markov jump process after `duration`. `rates(state)` returns an array with the
/// rate of each event, and event k adds `changes[k]` to the state. A bad rate gives a state of NaN.
/// Throws after ten million events, since the process may explode.
template <std::size_t states, std::size_t events, class Rates>
std::array<Tile, states> draw_jump_process(
    Streams& random, std::array<Tile, states> state, Rates rates,
    const std::array<std::array<double, states>, events>& changes, Tile duration) {
  const Condition before = random.active();
  for (std::size_t round = 0; random.any_active(); ++round) {
    if (round == 10'000'000) {
      throw std::runtime_error(
          "a jump process made ten million events in one move. Bound its rates, or use "
          "Euler-multinomial steps.");
    }
    const std::array<Tile, events> now = rates(std::as_const(state));
    const Tile event = draw_next_event(random, now, duration);
    for (std::size_t j = 0; j < states; ++j) {
      const auto change = [&](const Pack& value, const Pack& which) {
        Pack by = which * 0.0;
        for (std::size_t k = 0; k < events; ++k) {
          by = select(which == static_cast<double>(k + 1), Pack(changes[k][j]), by);
        }
        return value + by;
      };
      state[j] = Tile::map(change, state[j], event);
    }
    random.activate(event > 0.0);
  }
  random.activate(before);
  return state;
}

}  // namespace plait
