#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "plait/abi/views.hpp"

namespace plait::equations {

/// A truth value is 1 or 0, and any number but 0 counts as true.
enum class Op : std::uint8_t {
  // Elementary operations on one operand.
  copy,
  exp,
  expm1,
  log,
  log1p,
  sqrt,
  abs,
  floor,
  ceil,
  round,
  sin,
  cos,
  tanh,
  lgamma,
  normal_cdf,
  normal_log_cdf,
  normal_log_quantile,   ///< The inverse of that.
  log_scaled_bessel_i0,  ///< log(I0(x)) - x.
  bessel_ratio,          ///< I1(x) / I0(x).
  nonnegative,           ///< Its operand, or NaN if that is negative.
  // On two.
  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  min,  ///< This and `max` pass NaN on.
  max,
  less,
  less_equal,
  equal,
  not_equal,
  both,
  either,
  add_logs,         ///< A sum of log-densities: -infinity if either is, even if the other is NaN.
  product_or_zero,  ///< 0 if either is, even if the other is NaN or infinite.
  polygamma,        ///< Of an order and x: 0 is the first derivative of `lgamma`.
  log_gamma_below,  ///< Of a shape and x: the logs of the regularised incomplete gamma functions.
  log_gamma_above,
  // On three.
  log_beta_below,  ///< The same of the beta function, from a, b and the odds x / (1 - x).
  select,

  // Fused operations, which only optimisation makes.
  product_plus,      ///< a b + c
  product_minus,     ///< a b - c
  minus_product,     ///< c - a b
  sum_times,         ///< (a + b) c
  difference_times,  ///< (a - b) c
  product_times,     ///< a b c
  product_over,      ///< a b / c
  two_products,      ///< a b + c d

  // Operations that run only on tiles.
  density,       ///< Operands: the value, then the law's arguments.
  weighted_sum,  ///< Only optimisation makes these two. A start, then each weight and value.
  weighted_differences,  ///< A start, then each weight and the two values of its difference.
  draw,                  ///< Whether to draw, then the law's arguments.
  truncated_draw,        ///< Whether to draw, the two bounds, then the law's arguments.
  leavers,               ///< Whether to draw, size, duration, rates. A result for each rate.
  jumps,                 ///< Duration, n starts, m rates. Its results are n ends and m counts.
  ode,                   ///< Duration, n starts, n slopes. Its results are n ends.
  result,                ///< One result of the three above.

  law,  ///< A law within another, with its arguments. See forms.hpp.

  // Leaves.
  constant,
  parameter,
  covariate,
  observed,
  time,
  step,
  is_first_step,
  previous,
  state,
  noise,
  weight,   ///< What a pull-back multiplies an output's derivative by.
  running,  ///< A variable of `jumps` or `ode`, as their rates and slopes see it.
  running_time,
  running_covariate,
};

constexpr bool is_elementary(Op op) { return op <= Op::select; }
constexpr bool is_leaf(Op op) { return op >= Op::constant; }
constexpr bool has_results(Op op) { return op >= Op::leavers && op <= Op::ode; }
constexpr bool is_random(Op op) { return op >= Op::draw && op <= Op::jumps; }
constexpr bool gives_truth(Op op) { return op >= Op::less && op <= Op::either; }

inline bool is_whole(double number) { return number == std::floor(number); }

/// An elementary operation on numbers. It ignores operands that it does not take.
double evaluate(Op op, double a, double b, double c);

}  // namespace plait::equations
