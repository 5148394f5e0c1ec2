// A draw from each law, for a tile of particles from `Streams`, or for one from `Random`.
//
// All are exact, for any arguments. An argument at 0 or at infinity gives the limiting law, where
// there is one. An argument out of range gives NaN, which a filter reports as a fault of the model.
#pragma once

#include "plait/detail/count_quantiles.hpp"
#include "plait/detail/gamma_draws.hpp"
#include "plait/math/counts.hpp"

namespace plait {

/// What a generator draws: `double` for `Random`, and `Tile` for `Streams`.
template <class Generator>
using Drawn = decltype(std::declval<Generator&>().uniform());

namespace detail {

/// Applies a function that takes either doubles or packs.
template <class Function, class... Others>
double for_lanes(Function function, double first, const Others&... others) {
  return function(first, others...);
}
template <class Function, class... Others>
Tile for_lanes(Function function, const Tile& first, const Others&... others) {
  return Tile::map(function, first, others...);
}

/// `scale * value`, which is 0 if either is, or NaN if the scale is negative.
template <class Real>
Real scaled(const Real& scale, const Real& value) {
  const auto vanishes = (scale == 0.0 && !is_nan(value)) || (value == 0.0 && scale > 0.0);
  return select(vanishes, Real(0.0), select(scale > 0.0, scale * value, Real(not_a_number)));
}

template <class Real>
Real located(const Real& location, const Real& scale, const Real& value) {
  const auto place = [](const auto& at, const auto& by, const auto& x) {
    return select(abs(at) == infinity && by >= 0.0, at, at + scaled(by, x));
  };
  return for_lanes(place, location, scale, value);
}

}  // namespace detail

// These laws have methods of their own on tiles. `counts.hpp` and `variates.hpp` have them for one.

/// The size is rounded down.
inline Tile draw_binomial(Streams& random, const Tile& size, const Tile& probability) {
  return detail::binomial_quantiles(random.uniform(), size, probability, random.steps(),
                                    random.count());
}

inline Tile draw_poisson(Streams& random, const Tile& mean) {
  return detail::poisson_quantiles(random.uniform(), mean, random.steps(), random.count());
}

inline Tile draw_gamma(Streams& random, const Tile& shape, const Tile& rate = 1.0) {
  const detail::GammaParts parts = detail::draw_gamma_parts(random, shape);
  const Tile inverse = Tile::map(
      [](const Pack& given, const Pack& by) {
        return max(given * (1 / detail::greatest_shape), Pack(1.0)) / (by + 0.0);
      },
      shape, rate);
  const Tile unit = Tile::map(
      [](const Pack& body, const Pack& log_shrink) {
        return detail::in_any_lane(log_shrink < 0.0) ? body * exp(log_shrink) : body;
      },
      parts.body, parts.log_shrink);
  return Tile::map([](const Pack& by, const Pack& x) { return detail::scaled(by, x); }, inverse,
                   unit);
}

inline Tile draw_beta(Streams& random, const Tile& a, const Tile& b) {
  const detail::GammaParts first = detail::draw_gamma_parts(random, a);
  const detail::GammaParts second = detail::draw_gamma_parts(random, b);
  return Tile::map(
      [](const Pack& ratio, const Pack& log_ratio) {
        const Pack odds = select(log_ratio == 0.0, ratio, exp(log(ratio) + log_ratio));
        return 1.0 / (1.0 + odds);
      },
      second.body / first.body, second.log_shrink - first.log_shrink);
}

namespace detail {

/// A gamma draw with a mean of 1.
template <class Generator>
Drawn<Generator> draw_relative_gamma(Generator& random, const Drawn<Generator>& shape) {
  const auto bounded = for_lanes([](const auto& x) { return bounded_shape(x); }, shape);
  return draw_gamma(random, bounded, bounded);
}

}  // namespace detail

/// With variance mean + mean^2 / size.
inline Tile draw_negative_binomial(Streams& random, const Tile& mean, const Tile& size) {
  const auto scaled = [](const Pack& by, const Pack& x) { return detail::scaled(by, x); };
  const Tile spread = detail::draw_relative_gamma(random, size);
  return draw_poisson(random, Tile::map(scaled, mean, spread));
}

// The other laws are written once, for either generator.

template <class Generator>
Drawn<Generator> draw_normal(Generator& random, const Drawn<Generator>& mean,
                             const Drawn<Generator>& sd) {
  return detail::located(mean, sd, random.normal());
}

/// `mean` and `sd` are those of the log.
template <class Generator>
Drawn<Generator> draw_log_normal(Generator& random, const Drawn<Generator>& mean,
                                 const Drawn<Generator>& sd) {
  return exp(draw_normal(random, mean, sd));
}

/// A normal draw, rounded to the nearest whole number, with all below 0 put at 0.
template <class Generator>
Drawn<Generator> draw_rounded_normal(Generator& random, const Drawn<Generator>& mean,
                                     const Drawn<Generator>& sd) {
  const auto rounded = []<class Real>(const Real& x) {
    return select(x < 0.5, Real(0.0), round(x));
  };
  return detail::for_lanes(rounded, draw_normal(random, mean, sd));
}

template <class Generator>
Drawn<Generator> draw_student_t(Generator& random, const Drawn<Generator>& df,
                                const Drawn<Generator>& location, const Drawn<Generator>& scale) {
  const auto precision = detail::draw_relative_gamma(random, df / 2.0);
  return detail::located(location, scale, random.normal() / sqrt(precision));
}

template <class Generator>
Drawn<Generator> draw_exponential(Generator& random, const Drawn<Generator>& rate) {
  const auto wait = []<class Real>(const Real& u, const Real& by) {
    return select(by >= 0.0, -log(u) / abs(by), Real(not_a_number));
  };
  return detail::for_lanes(wait, random.uniform(), rate);
}

template <class Generator>
Drawn<Generator> draw_uniform(Generator& random, const Drawn<Generator>& lower,
                              const Drawn<Generator>& upper) {
  return detail::located(lower, upper - lower, random.uniform());
}

/// The increment of a gamma process over `dt`, with mean dt and variance sd^2 dt.
template <class Generator>
Drawn<Generator> draw_gamma_noise(Generator& random, const Drawn<Generator>& sd,
                                  const Drawn<Generator>& dt) {
  const auto shape = []<class Real>(const Real& spread, const Real& span) {
    return select(spread >= 0.0, select(span == 0.0, span, span / (spread * spread)),
                  Real(not_a_number));
  };
  return dt * detail::draw_relative_gamma(random, detail::for_lanes(shape, sd, dt));
}

template <class Generator>
Drawn<Generator> draw_bernoulli(Generator& random, const Drawn<Generator>& probability) {
  const auto hit = []<class Real>(const Real& u, const Real& p) {
    return select(p >= 0.0 && p <= 1.0, select(u < p, Real(1.0), Real(0.0)), Real(not_a_number));
  };
  return detail::for_lanes(hit, random.uniform(), probability);
}

template <class Generator>
Drawn<Generator> draw_beta_binomial(Generator& random, const Drawn<Generator>& size,
                                    const Drawn<Generator>& a, const Drawn<Generator>& b) {
  return draw_binomial(random, size, draw_beta(random, a, b));
}

/// A category, counted from 1. The probabilities are divided by their sum, which must be positive.
template <class Generator>
Drawn<Generator> draw_categorical(Generator& random, View<const Drawn<Generator>> probabilities) {
  const auto add = []<class Real>(const Real& sum, const Real& p) {
    return select(p >= 0.0, sum + p, Real(not_a_number));
  };
  const auto pass = []<class Real>(const Real& category, const Real& share, const Real& u) {
    return category + select(share < u, Real(1.0), Real(0.0));
  };
  Drawn<Generator> total = 0.0;
  for (const auto& p : probabilities) total = detail::for_lanes(add, total, p);
  const auto uniform = random.uniform();
  Drawn<Generator> category = select(total > 0.0 && total < infinity, 1.0, not_a_number);
  Drawn<Generator> sum = 0.0;
  for (const auto& p : probabilities) {
    sum += p;
    category = detail::for_lanes(pass, category, sum / total, uniform);
  }
  return category;
}

}  // namespace plait
