// Single random draws. `Random` has the uniform and the normal.
#pragma once

#include <algorithm>
#include <boost/random/gamma_distribution.hpp>

#include "plait/abi/random.hpp"

namespace plait {
namespace detail {

/// Within these shapes a gamma draw stays finite, and at them the laws are at their limits.
inline constexpr double least_shape = 1e-300;
inline constexpr double greatest_shape = 1e300;

/// Keeps a negative shape or NaN as it is.
inline double within_shapes(double shape) {
  return shape >= 0 ? std::clamp(shape, least_shape, greatest_shape) : shape;
}

}  // namespace detail

// An argument at 0 or at infinity gives the limiting law, where there is one. An argument out of
// range gives NaN, which a filter reports as a fault of the model.

inline double draw_gamma(Random& random, double shape, double rate = 1) {
  if (!(shape >= 0 && rate >= 0)) return not_a_number;
  if (shape == 0) return 0;
  // Boost's test of acceptance has no digits left here, and this cube is exact to rounding.
  const double unit = shape > 1e15 ? shape * std::pow(1 + random.normal() / std::sqrt(9 * shape), 3)
                                   : boost::random::gamma_distribution<double>(shape)(random);
  return unit == 0 ? 0 : unit / std::abs(rate);
}

inline double draw_student_t(Random& random, double df) {
  const double shape = detail::within_shapes(df / 2);
  const double precision = draw_gamma(random, shape, shape);
  return random.normal() / std::sqrt(precision);
}

inline double draw_beta(Random& random, double a, double b) {
  if (!(a >= 0 && b >= 0)) return not_a_number;
  // With small shapes both gamma variates can underflow, so their logs are drawn.
  const auto log_of_gamma = [&](double shape) {
    const double larger = draw_gamma(random, shape + 1);
    return std::log(larger) + std::log(random.uniform()) / shape;
  };
  const double first = log_of_gamma(detail::within_shapes(a));
  return 1 / (1 + std::exp(log_of_gamma(detail::within_shapes(b)) - first));
}

}  // namespace plait
