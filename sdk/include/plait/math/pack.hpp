// The number types of model code, `double` and `Pack`, and the functions that work on both.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "plait/abi/model.hpp"
#include "plait/detail/avx2.hpp"
#include "plait/detail/avx512.hpp"

namespace plait {

/// As many doubles as one vector register holds: a value for each of several particles.
/// Write `Pack(x)` and never `Pack{x}`, which xsimd reads as a list of lanes.
using Pack = xsimd::batch<double>;

using std::abs, std::cos, std::exp, std::expm1, std::floor, std::log, std::log1p;
using std::pow, std::sin, std::sqrt, std::tanh;

#ifdef __AVX512DQ__
// These are preferred to xsimd's templates, which take over twice as long.
inline Pack exp(const Pack& x) { return detail::avx512::exp(x); }
inline Pack log(const Pack& x) { return detail::avx512::log(x); }
#elif defined(PLAIT_OWN_AVX2_MATHS)
inline Pack exp(const Pack& x) { return detail::avx2::exp(x); }
inline Pack log(const Pack& x) { return detail::avx2::log(x); }
#else
inline Pack exp(const Pack& x) { return xsimd::exp(x); }
/// xsimd 8 gives the wrong log of a subnormal number.
inline Pack log(const Pack& x) {
  const Pack scale = xsimd::select(x < Pack(0x1p-1000), Pack(100.0), Pack(0.0));
  return xsimd::log(xsimd::select(scale > Pack(0.0), x * 0x1p100, x)) - scale * std::numbers::ln2;
}
#endif

/// Unlike `std::lgamma`, it writes no global sign, so threads may share it. The attributes let the
/// compiler take a call out of a loop over particles.
[[gnu::const, gnu::noinline]] inline double log_gamma(double x) {
  int sign = 0;
  return ::lgamma_r(x, &sign);
}
[[gnu::const, gnu::noinline]] inline Pack log_gamma(Pack x) {
  const auto is_far = x < Pack(-34.0);
  if (!xsimd::any(is_far)) return xsimd::lgamma(x);
  // Unless all the lanes are far below 0, xsimd 8 walks up from each of them in steps of 1.
  return xsimd::select(is_far, xsimd::lgamma(xsimd::select(is_far, x, Pack(-34.5))),
                       xsimd::lgamma(xsimd::select(is_far, Pack(1.0), x)));
}

/// Code on packs cannot branch on a value, so it computes both sides and selects.
inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline Pack select(const Pack::batch_bool_type& condition, const Pack& yes, const Pack& no) {
  return xsimd::select(condition, yes, no);
}

inline double min(double a, double b) { return std::min(a, b); }
inline double max(double a, double b) { return std::max(a, b); }
// On packs these give `b` if either is NaN. What xsimd's give depends on its version and the CPU.
#if defined(__AVX512F__)
inline Pack min(const Pack& a, const Pack& b) { return _mm512_min_pd(a, b); }
inline Pack max(const Pack& a, const Pack& b) { return _mm512_max_pd(a, b); }
#elif defined(__AVX__)
inline Pack min(const Pack& a, const Pack& b) { return _mm256_min_pd(a, b); }
inline Pack max(const Pack& a, const Pack& b) { return _mm256_max_pd(a, b); }
#elif defined(__SSE2__)
inline Pack min(const Pack& a, const Pack& b) { return _mm_min_pd(a, b); }
inline Pack max(const Pack& a, const Pack& b) { return _mm_max_pd(a, b); }
#else
inline Pack min(const Pack& a, const Pack& b) { return select(a < b, a, b); }
inline Pack max(const Pack& a, const Pack& b) { return select(a > b, a, b); }
#endif

template <class Real>
Real square(const Real& x) {
  return x * x;
}

/// Reads a number, or a pack from an aligned address.
template <class Real = Pack>
Real load(const double* source) {
  if constexpr (std::is_same_v<Real, double>) {
    return *source;
  } else {
    return Real::load_aligned(source);
  }
}

/// Reads value `k` of the parameters, for the particles from `first`.
template <class Real = Pack>
Real load(const Parameters& parameters, std::size_t k, std::size_t first) {
  if (parameters.stride == 0) return Real(parameters.data[k]);
  return load<Real>(parameters.data + k * parameters.stride + first);
}

inline void store(double* target, double value) { *target = value; }
inline void store(double* target, const Pack& value) { value.store_aligned(target); }

/// Calls `body(first)` for the first particle of each pack that covers `count` particles.
template <class Body>
void for_packs(std::size_t count, Body body) {
  for (std::size_t first = 0; first < count; first += Pack::size) body(first);
}

}  // namespace plait
