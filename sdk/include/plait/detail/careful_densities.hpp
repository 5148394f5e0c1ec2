// Log-densities at the arguments where the usual formulas give NaN or lose their digits. The
// attributes keep these rare calls from slowing a loop over particles.
#pragma once

#include "plait/detail/saddle_point.hpp"

namespace plait::detail {

/// Above this, a difference of log-gammas is wrong by more than about 1e-6.
inline constexpr double large_argument = 1e8;
/// Above this, a size or a shape is as good as infinite.
inline constexpr double vast_argument = 1e300;

/// A law with no spread gives its one value a probability of 1.
inline double point_mass(double x, double point) { return x == point ? 0 : -infinity; }

[[gnu::const, gnu::noinline]] inline double careful_student_t(double distance, double df,
                                                              double scale) {
  if (!(df >= 0 && scale >= 0) || std::isnan(distance)) return not_a_number;
  if (scale == 0) return point_mass(distance, 0);
  if (df < 1 / vast_argument || scale == infinity) return -infinity;
  const double squared = square(distance / scale);
  const double normal_constant = -std::log(scale) - log_root_two_pi;
  if (df > vast_argument) return normal_constant - squared / 2;
  const double gammas = df > large_argument
                            ? -0.25 / df
                            : log_gamma((df + 1) / 2) - log_gamma(df / 2) - std::log(df / 2) / 2;
  return normal_constant + gammas - (df + 1) / 2 * std::log1p(squared / df);
}

[[gnu::const, gnu::noinline]] inline double careful_gamma(double x, double shape, double rate) {
  if (!(shape >= 0 && rate >= 0) || std::isnan(x)) return not_a_number;
  if (shape > vast_argument) return -infinity;
  if (shape == 0 || rate == infinity) return point_mass(x, 0);
  if (!(x > 0 && rate > 0 && rate * x < infinity)) return -infinity;
  return poisson_saddle(shape, rate * x) + std::log(shape) - std::log(x);
}

/// log(a b / (a + b)), which turns a binomial probability into a beta density.
inline double log_half_harmonic(double a, double b) {
  return std::log(a) + std::log(b) - std::log(a + b);
}

/// The one value of a beta law with a shape at 0 or at infinity, or NaN if it has no such limit.
inline double beta_limit(double a, double b) {
  if ((a == 0 && b > 0) || (b > vast_argument && a <= vast_argument)) return 0;
  if ((b == 0 && a > 0) || (a > vast_argument && b <= vast_argument)) return 1;
  return not_a_number;
}

[[gnu::const, gnu::noinline]] inline double careful_beta(double x, double a, double b) {
  if (!(a >= 0 && b >= 0) || std::isnan(x)) return not_a_number;
  if (const double limit = beta_limit(a, b); !std::isnan(limit)) return point_mass(x, limit);
  if (a == 0) return point_mass(x * (1 - x), 0) - std::numbers::ln2;
  if (a > vast_argument) return -infinity;
  if (x == 0 || x == 1) {
    const double near = x == 0 ? a : b;
    return near == 1 ? std::log(x == 0 ? b : a) : (1 - near) * infinity;
  }
  if (!(x > 0 && x < 1)) return -infinity;
  return binomial_saddle(a, b, x, 1 - x) + log_half_harmonic(a, b) - std::log(x) - std::log1p(-x);
}

[[gnu::const, gnu::noinline]] inline double careful_poisson(double count, double mean) {
  if (count < 0) return -infinity;
  if (!(mean >= 0) || std::isnan(count)) return not_a_number;
  return count + mean > vast_argument ? -infinity : poisson_saddle(count, mean);
}

[[gnu::const, gnu::noinline]] inline double careful_binomial(double count, double trials,
                                                             double p) {
  if (count < 0 || count > trials) return -infinity;
  if (!(p >= 0 && p <= 1) || std::isnan(count + trials)) return not_a_number;
  if (trials == infinity) return p == 0 ? point_mass(count, 0) : -infinity;
  return binomial_saddle(count, trials - count, p, 1 - p);
}

[[gnu::const, gnu::noinline]] inline double careful_negative_binomial(double count, double mean,
                                                                      double size) {
  if (count < 0) return -infinity;
  if (!(mean >= 0 && size >= 0) || std::isnan(count)) return not_a_number;
  if (size == 0 || mean == 0) return point_mass(count, 0);
  if (count + mean > vast_argument) return -infinity;
  if (size > 1e20 * square(1 + count + mean)) return poisson_saddle(count, mean);
  if (size > vast_argument) return -infinity;
  const double p = size / (size + mean);
  if (p < 1 / vast_argument) return point_mass(count, 0);
  return binomial_saddle(size, count, p, mean / (size + mean), (mean - count) * p) +
         std::log(size) - std::log(size + count);
}

/// The likelihood times the prior over the posterior, all at the posterior's mean.
[[gnu::const, gnu::noinline]] inline double careful_beta_binomial(double count, double trials,
                                                                  double a, double b) {
  if (count < 0 || count > trials) return -infinity;
  if (!(a >= 0 && b >= 0) || std::isnan(count + trials)) return not_a_number;
  if (const double limit = beta_limit(a, b); !std::isnan(limit)) {
    return careful_binomial(count, trials, limit);
  }
  if (trials == 0) return 0;
  if (trials > vast_argument) return -infinity;
  if (a == 0) return point_mass(count * (trials - count), 0) - std::numbers::ln2;
  if (a > vast_argument) return careful_binomial(count, trials, 0.5);
  const double misses = trials - count;
  const double total = a + b + trials;
  const double p = (a + count) / total;
  const double q = (b + misses) / total;
  const double excess = b / total * count - a / total * misses;
  return binomial_saddle(count, misses, p, q, excess) + binomial_saddle(a, b, p, q, -excess) -
         binomial_saddle(a + count, b + misses, p, q, 0) + log_half_harmonic(a, b) -
         log_half_harmonic(a + count, b + misses);
}

}  // namespace plait::detail
