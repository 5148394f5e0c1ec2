// Log-densities. Each argument may be a `double` or a `Pack`. A value outside the support gives
// -infinity, and a mean or a probability may be on its bound. A mean, a rate, a shape or a scale
// may be the exponential of any state: if that overflows or underflows, the result is not NaN.
#pragma once

#include "plait/math/constants.hpp"
#include "plait/math/pack.hpp"

namespace plait {
namespace detail {

/// `factor * logarithm`, where 0 * -infinity is 0.
template <class Factor, class Logarithm>
auto times_log(const Factor& factor, const Logarithm& logarithm) {
  using Real = decltype(factor * logarithm);
  return select(Real(factor) == 0.0, Real(0.0), factor * logarithm);
}

/// -infinity where `x` is negative.
template <class Value, class Real>
Real unless_negative(const Value& x, const Real& log_density) {
  return select(Real(x) < 0.0, Real(-infinity), log_density);
}

/// -infinity where `x` is so large that two terms of the log-density may overflow and give NaN.
template <class Value, class Real>
Real unless_vast(const Value& x, const Real& log_density) {
  return select(Real(x) > 1e300, Real(-infinity), log_density);
}

template <class Value>
using Number = std::conditional_t<std::is_arithmetic_v<Value>, double, Value>;

/// Lets a caller write 50 for 50.0.
template <class Value>
Number<Value> number(const Value& value) {
  return static_cast<Number<Value>>(value);
}

/// Finite at 0, so that it cannot cancel the infinite distance of a value from the centre.
template <class Scale>
auto log_scale(const Scale& scale) {
  return select(number(scale) == 0.0, Number<Scale>(0.0), log(number(scale)));
}

}  // namespace detail

template <class Value, class Mean, class Sd>
auto normal_log_density(const Value& x, const Mean& mean, const Sd& sd) {
  // Written so that all the work on `sd` can leave a loop over particles.
  return -0.5 * square((x - mean) * (1.0 / sd)) - (detail::log_scale(sd) + log_root_two_pi);
}

template <class Value, class Degrees, class Location, class Scale>
auto student_t_log_density(const Value& x, const Degrees& df, const Location& location,
                           const Scale& scale) {
  return log_gamma((df + 1.0) / 2) - log_gamma(df / 2.0) -
         detail::log_scale(scale * sqrt(df / 2.0)) - log_root_two_pi -
         (df + 1.0) / 2 * log1p(square((x - location) / detail::number(scale)) / df);
}

template <class Value, class Shape, class Rate>
auto gamma_log_density(const Value& x, const Shape& shape, const Rate& rate) {
  const auto inside =
      shape * log(rate) - log_gamma(shape) + detail::times_log(shape - 1.0, log(x)) - rate * x;
  return detail::unless_negative(x, detail::unless_vast(x + shape + rate, inside));
}

template <class Value, class A, class B>
auto beta_log_density(const Value& x, const A& a, const B& b) {
  const auto inside = log_gamma(a + b) - log_gamma(a) - log_gamma(b) +
                      detail::times_log(a - 1.0, log(x)) + detail::times_log(b - 1.0, log1p(-x));
  return detail::unless_negative(x * (1.0 - x), detail::unless_vast(a + b, inside));
}

template <class Count, class Mean>
auto poisson_log_density(const Count& count, const Mean& mean) {
  const auto inside = detail::times_log(count, log(mean)) - mean - log_gamma(count + 1.0);
  return detail::unless_negative(count, detail::unless_vast(count + mean, inside));
}

template <class Count, class Trials, class Probability>
auto binomial_log_density(const Count& count, const Trials& trials,
                          const Probability& probability) {
  const auto failures = detail::number(trials) - count;
  const auto ways = log_gamma(trials + 1.0) - log_gamma(count + 1.0) - log_gamma(failures + 1.0);
  return detail::unless_negative(
      count,
      detail::unless_negative(failures, ways + detail::times_log(count, log(probability)) +
                                            detail::times_log(failures, log1p(-probability))));
}

/// With variance mean + mean^2 / size.
template <class Count, class Mean, class Size>
auto negative_binomial_log_density(const Count& count, const Mean& mean, const Size& size) {
  const auto ratio = detail::number(mean) / size;
  const auto inside = log_gamma(count + size) - log_gamma(size) - log_gamma(count + 1.0) +
                      detail::times_log(count, log(ratio)) - (count + size) * log1p(ratio);
  return detail::unless_negative(count, detail::unless_vast(count + ratio, inside));
}

}  // namespace plait
