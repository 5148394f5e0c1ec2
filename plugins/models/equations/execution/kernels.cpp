// The elementary and fused operations on tiles. Each has a loop for every way in which its inputs
// may be shared, so that a shared input stays in a register of the CPU.
#include <utility>

#include "execution/packs.hpp"
#include "plait/math/normal_tails.hpp"
#include "plait/math/special_functions.hpp"

namespace plait::equations {
namespace {

using Mask = Pack::batch_bool_type;

Pack flag(const Mask& condition) { return select(condition, Pack(1.0), Pack(0.0)); }

[[gnu::noinline]] Pack by_lane(Op op, const Pack& a, const Pack& b, const Mask& wanted,
                               const Pack& otherwise, const Pack& c = 0.0) {
  alignas(alignment) std::array<double, Pack::size> values{};
  const Pack flags = flag(wanted);
  for (std::size_t k = 0; k < Pack::size; ++k) {
    values[k] = flags.get(k) != 0 ? evaluate(op, a.get(k), b.get(k), c.get(k)) : otherwise.get(k);
  }
  return load(values.data());
}

/// The library's power is kept for a negative base, and for two whole numbers: 2^3 must be 8.
Pack power(const Pack& base, const Pack& exponent) {
  const Pack quick = plait::exp(exponent * plait::log(base));
  const Mask is_special =
      !is_number(quick) || (base == xsimd::floor(base) && exponent == xsimd::floor(exponent));
  return xsimd::any(is_special) ? by_lane(Op::power, base, exponent, is_special, quick) : quick;
}

Pack log_gamma_anywhere(const Pack& x) {
  const Mask is_usual = x > 0.0 && x < 1e300;
  const Pack quick = log_gamma(select(is_usual, x, Pack(1.0)));
  return xsimd::all(is_usual) ? quick : by_lane(Op::lgamma, x, x, !is_usual, quick);
}

/// A function that is computed a number at a time. It passes over NaN at once.
Pack costly(Op op, const Pack& a, const Pack& b, const Pack& c = 0.0) {
  const Mask wanted = is_number(a) && is_number(b) && is_number(c);
  return xsimd::any(wanted) ? by_lane(op, a, b, wanted, not_a_number, c) : Pack(not_a_number);
}

/// The gradient of a count's density needs the digamma function on every row. That takes its
/// asymptotic series at x + 9, and the nine steps back in three fractions.
Pack polygamma_anywhere(const Pack& order, const Pack& x) {
  Pack steps = 0.0;
  for (const double middle : {1.0, 4.0, 7.0}) {
    const Pack centre = x + middle;
    steps += (3.0 * centre * centre - 1.0) / ((x + (middle - 1)) * centre * (centre + 1.0));
  }
  const Pack inverse = 1.0 / (x + 9.0);
  const Pack squared = inverse * inverse;
  Pack series = 0.0;
  for (const double term :
       {1. / 12, -691. / 32760, 1. / 132, -1. / 240, 1. / 252, -1. / 120, 1. / 12})
    series = (series + term) * squared;
  const Pack quick = plait::log(x + 9.0) - 0.5 * inverse - series - steps;
  const Mask is_special = is_number(x) && !(order == 0.0 && x > 0.0 && x < 1e100);
  return xsimd::any(is_special) ? by_lane(Op::polygamma, order, x, is_special, quick) : quick;
}

// clang-format off
template <Op op>
Pack operate(const Pack& a) {
  if constexpr (op == Op::copy) return a;
  else if constexpr (op == Op::exp) return plait::exp(a);
  else if constexpr (op == Op::expm1) return xsimd::expm1(a);
  else if constexpr (op == Op::log) return plait::log(a);
  else if constexpr (op == Op::log1p) return xsimd::log1p(a);
  else if constexpr (op == Op::sqrt) return xsimd::sqrt(a);
  else if constexpr (op == Op::abs) return xsimd::abs(a);
  else if constexpr (op == Op::floor) return xsimd::floor(a);
  else if constexpr (op == Op::ceil) return xsimd::ceil(a);
  else if constexpr (op == Op::round) return xsimd::round(a);
  else if constexpr (op == Op::sin) return xsimd::sin(a);
  else if constexpr (op == Op::cos) return xsimd::cos(a);
  else if constexpr (op == Op::tanh) return xsimd::tanh(a);
  else if constexpr (op == Op::lgamma) return log_gamma_anywhere(a);
  else if constexpr (op == Op::normal_cdf) return normal_cdf(a);
  else if constexpr (op == Op::normal_log_cdf) return plait::normal_log_cdf(a);
  else if constexpr (op == Op::normal_log_quantile || op == Op::bessel_ratio) return costly(op, a, a);
  else if constexpr (op == Op::log_scaled_bessel_i0) return log_scaled_bessel_i0(a);
  else return select(a >= 0.0, a, Pack(not_a_number));
}

template <Op op>
Pack operate(const Pack& a, const Pack& b) {
  if constexpr (op == Op::add) return a + b;
  else if constexpr (op == Op::subtract) return a - b;
  else if constexpr (op == Op::multiply) return a * b;
  else if constexpr (op == Op::divide) return a / b;
  else if constexpr (op == Op::power) return power(a, b);
  else if constexpr (op == Op::atan2) return by_lane(op, a, b, Mask(true), a);
  else if constexpr (op == Op::min) return select(a < b || !is_number(a), a, b);
  else if constexpr (op == Op::max) return select(b < a || !is_number(a), a, b);
  else if constexpr (op == Op::less) return flag(a < b);
  else if constexpr (op == Op::less_equal) return flag(a <= b);
  else if constexpr (op == Op::equal) return flag(a == b);
  else if constexpr (op == Op::not_equal) return flag(!(a == b));
  else if constexpr (op == Op::both) return flag(!(a == 0.0 || b == 0.0));
  else if constexpr (op == Op::either) return flag(!(a == 0.0 && b == 0.0));
  else if constexpr (op == Op::product_or_zero) return select(a == 0.0 || b == 0.0, Pack(0.0), a * b);
  else if constexpr (op == Op::polygamma) return polygamma_anywhere(a, b);
  else if constexpr (op == Op::log_gamma_below || op == Op::log_gamma_above) return costly(op, a, b);
  else return select(a == -infinity || b == -infinity, Pack(-infinity), a + b);
}

template <Op op>
Pack operate(const Pack& a, const Pack& b, const Pack& c) {
  if constexpr (op == Op::select) return select(a == 0.0, c, b);
  else if constexpr (op == Op::log_beta_below) return costly(op, a, b, c);
  else if constexpr (op == Op::product_plus) return a * b + c;
  else if constexpr (op == Op::product_minus) return a * b - c;
  else if constexpr (op == Op::minus_product) return c - a * b;
  else if constexpr (op == Op::sum_times) return (a + b) * c;
  else if constexpr (op == Op::difference_times) return (a - b) * c;
  else if constexpr (op == Op::product_times) return a * b * c;
  else return a * b / c;
}
// clang-format on

template <Op op>
Pack operate(const Pack& a, const Pack& b, const Pack& c, const Pack& d) {
  return a * b + c * d;
}

constexpr std::size_t input_count(Op op) {
  if (op < Op::add) return 1;
  if (op < Op::log_beta_below) return 2;
  return op < Op::two_products ? 3 : 4;
}

template <bool is_shared>
auto reader_of(const double* values) {
  if constexpr (is_shared) {
    return [value = Pack(*values)](std::size_t) { return value; };
  } else {
    return [values](std::size_t first) { return load(values + first); };
  }
}

template <Op op, std::size_t shared, std::size_t... k>
[[gnu::flatten]] void elementwise(const Instruction& instruction, const Frame& frame) {
  [target = frame.target(instruction.target), count = frame.count](auto... read) {
    for_packs(count,
              [&](std::size_t first) { store(target + first, operate<op>(read(first)...)); });
  }(reader_of < (shared >> k & 1U) != 0 > (frame.at(instruction.inputs[k]))...);
}

template <void (*run)(const Call&, const Frame&)>
void called(const Instruction& instruction, const Frame& frame) {
  run(frame.program.calls[instruction.call], frame);
}

using Kernel = void (*)(const Instruction&, const Frame&);
constexpr std::size_t sharings = 16;

template <Op op, std::size_t shared>
constexpr Kernel kernel_for() {
  // With every input shared, an operation is computed once and not on tiles.
  if constexpr (op < Op::density && shared < (1U << input_count(op)) - (op == Op::copy ? 0 : 1)) {
    return []<std::size_t... k>(std::index_sequence<k...>) {
      return &elementwise<op, shared, k...>;
    }(std::make_index_sequence<input_count(op)>());
  }
  if (op == Op::density) return called<compute_density>;
  if (op == Op::weighted_sum) return called<add_weighted_values>;
  if (op == Op::weighted_differences) return called<add_weighted_differences>;
  if (op == Op::draw) return called<draw>;
  if (op == Op::truncated_draw) return called<draw_within_bounds>;
  if (op == Op::leavers) return called<draw_leavers>;
  if (op == Op::jumps) return called<simulate_jumps>;
  return op == Op::ode ? called<solve_ode> : nullptr;
}

constexpr auto kernels = []<std::size_t... place>(std::index_sequence<place...>) {
  return std::array{kernel_for<static_cast<Op>(place / sharings), place % sharings>()...};
}(std::make_index_sequence<static_cast<std::size_t>(Op::result) * sharings>());

}  // namespace

void execute(const std::vector<Instruction>& instructions, const Frame& frame) {
  for (const Instruction& instruction : instructions) {
    kernels[static_cast<std::size_t>(instruction.op) * sharings + instruction.shared_inputs](
        instruction, frame);
  }
}

}  // namespace plait::equations
