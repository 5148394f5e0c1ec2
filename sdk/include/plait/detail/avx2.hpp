// exp and log on four doubles, within two units in the last place and without a branch.
#pragma once

#if defined(__AVX2__) && defined(__FMA__) && !defined(__AVX512DQ__)
#define PLAIT_OWN_AVX2_MATHS
#include <immintrin.h>

#include <limits>

namespace plait::detail::avx2 {

inline __m256d all(double value) { return _mm256_set1_pd(value); }

/// Adding this rounds a number to a whole one, and leaves that in the lowest bits.
inline constexpr double rounder = 0x1.8p52;

/// log 2 in two parts, the first so short that its multiples are exact.
inline constexpr double log2_high = 0x1.62e42fee00000p-1;
inline constexpr double log2_low = 0x1.a39ef35793c76p-33;

/// The sum of x^k / k! from `power` on, over x^power, in steps of two.
template <int power>
__m256d exp_terms(__m256d squared) {
  constexpr double coefficient = [] {
    double term = 1;
    for (int k = 2; k <= power; ++k) term /= k;
    return term;
  }();
  if constexpr (power >= 12) {
    return all(coefficient);
  } else {
    return _mm256_fmadd_pd(exp_terms<power + 2>(squared), squared, all(coefficient));
  }
}

/// The sum of 2 x^k / k from `power` on, over x^power, in steps of two.
template <int power>
__m256d log_terms(__m256d squared) {
  if constexpr (power >= 21) {
    return all(2.0 / power);
  } else {
    return _mm256_fmadd_pd(log_terms<power + 2>(squared), squared, all(2.0 / power));
  }
}

/// 2^k, from k + `rounder`.
inline __m256d power_of_two(__m256d rounded) {
  return _mm256_castsi256_pd(_mm256_slli_epi64(_mm256_castpd_si256(rounded + all(1023)), 52));
}

/// exp(x) / 2^whole, for the nearest whole power.
inline __m256d exp_rest(__m256d x, __m256d whole) {
  const __m256d rest =
      _mm256_fnmadd_pd(whole, all(log2_low), _mm256_fnmadd_pd(whole, all(log2_high), x));
  const __m256d squared = rest * rest;
  const __m256d higher = _mm256_fmadd_pd(exp_terms<3>(squared), rest, exp_terms<2>(squared));
  return all(1) + _mm256_fmadd_pd(higher, squared, rest);
}

/// For x that is NaN, or within 700 of zero.
inline __m256d exp_moderate(__m256d x) {
  const __m256d rounded = _mm256_fmadd_pd(x, all(0x1.71547652b82fep0), all(rounder));
  return exp_rest(x, rounded - all(rounder)) * power_of_two(rounded);
}

inline __m256d exp(__m256d x) {
  // These instructions return their second operand when it is NaN.
  x = _mm256_min_pd(all(750), _mm256_max_pd(all(-750), x));
  const __m256d rounded = _mm256_fmadd_pd(x, all(0x1.71547652b82fep0), all(rounder));
  const __m256d whole = rounded - all(rounder);
  // The power comes in two halves, since it may be beyond the range of a double.
  const __m256d half = _mm256_fmadd_pd(whole, all(0.5), all(rounder));
  return exp_rest(x, whole) * power_of_two(half) * power_of_two(rounded - half + all(rounder));
}

/// For x that is positive, finite and not subnormal. Other lanes get a value of no meaning.
inline __m256d log_moderate(__m256d x) {
  // The mantissa is taken between the root of a half and the root of two.
  const __m256i bits = _mm256_castpd_si256(x);
  // These sums wrap, where those of the operators would overflow on a NaN or a negative x.
  const __m256i field =
      _mm256_srli_epi64(_mm256_add_epi64(bits, _mm256_set1_epi64x(0x00095f619980c433)), 52);
  const __m256i power = _mm256_slli_epi64(field - _mm256_set1_epi64x(1023), 52);
  const __m256d mantissa = _mm256_castsi256_pd(_mm256_sub_epi64(bits, power));
  const __m256d exponent =
      _mm256_or_pd(_mm256_castsi256_pd(field), all(0x1p52)) - all(0x1p52 + 1023);
  const __m256d ratio = (mantissa - all(1)) / (mantissa + all(1));
  return _mm256_fmadd_pd(exponent, all(log2_high + log2_low), ratio * log_terms<1>(ratio * ratio));
}

inline __m256d log(__m256d x) {
  constexpr double infinite = std::numeric_limits<double>::infinity();
  const __m256d tiny = _mm256_cmp_pd(x, all(0x1p-1000), _CMP_LT_OQ);
  __m256d result = log_moderate(_mm256_blendv_pd(x, x * all(0x1p100), tiny)) -
                   _mm256_and_pd(tiny, all(100 * (log2_high + log2_low)));
  result = _mm256_blendv_pd(result, all(-infinite), _mm256_cmp_pd(x, all(0), _CMP_EQ_OQ));
  result = _mm256_blendv_pd(result, x, _mm256_cmp_pd(x, all(infinite), _CMP_EQ_OQ));
  // A mask of ones is a NaN.
  return _mm256_or_pd(result, _mm256_cmp_pd(x, all(0), _CMP_NGE_UQ));
}

}  // namespace plait::detail::avx2
#endif
