// exp and log on four doubles, within two units in the last place and without a branch.
#pragma once

#if defined(__AVX2__) && defined(__FMA__) && !defined(__AVX512DQ__)
#define PLAIT_OWN_AVX2_MATHS
#include <immintrin.h>

#include <array>
#include <limits>
#include <numbers>

namespace plait::detail::avx2 {

inline __m256d all(double value) { return _mm256_set1_pd(value); }

/// Adding this rounds a number to a whole one, and leaves that in the lowest bits.
inline constexpr double rounder = 0x1.8p52;

/// log 2 in two parts, the first so short that its multiples are exact.
inline constexpr double log2_high = 0x1.62e42fee00000p-1;
inline constexpr double log2_low = 0x1.a39ef35793c76p-33;

/// The terms of exp x from `power` on, over x^power, in steps of two. The coefficients interpolate
/// (exp x - 1 - x) / x^2 at ten Chebyshev nodes within log 2 / 2 of zero, which errs by under
/// 2e-17.
template <int power>
__m256d exp_terms(__m256d squared) {
  constexpr double coefficient = std::array{
      0x1.0000000000001p-1,  0x1.5555555555556p-3,  0x1.5555555553d68p-5,  0x1.11111111109b5p-7,
      0x1.6c16c17889ef1p-10, 0x1.a01a01a7c2efep-13, 0x1.a019b9149a41cp-16, 0x1.71de0db2f6b19p-19,
      0x1.28917c89a43a7p-22, 0x1.af389ecfc4b9cp-26}[power - 2];
  if constexpr (power >= 10) {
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

/// 2^k, from a word whose lowest bits are k + 1023.
inline __m256d power_of_two(__m256i biased) {
  return _mm256_castsi256_pd(_mm256_slli_epi64(biased, 52));
}

/// scale * exp(x), for x within log 2 / 2 of zero.
inline __m256d scaled_exp(__m256d scale, __m256d x) {
  const __m256d squared = x * x;
  const __m256d higher = _mm256_fmadd_pd(exp_terms<3>(squared), x, exp_terms<2>(squared));
  return _mm256_fmadd_pd(_mm256_fmadd_pd(higher, squared, x), scale, scale);
}

/// For x that is NaN, or within 700 of zero. The relative error grows by 4e-17 |x|.
inline __m256d exp_moderate(__m256d x) {
  const __m256d rounded = _mm256_fmadd_pd(x, all(std::numbers::log2e), all(rounder + 1023));
  const __m256d whole = rounded - all(rounder + 1023);
  return scaled_exp(power_of_two(_mm256_castpd_si256(rounded)),
                    _mm256_fnmadd_pd(whole, all(std::numbers::ln2), x));
}

inline __m256d exp(__m256d x) {
  // These instructions return their second operand when it is NaN.
  x = _mm256_min_pd(all(750), _mm256_max_pd(all(-750), x));
  // The power comes in two halves, since it may be beyond the range of a double.
  const __m256d rounded = _mm256_fmadd_pd(x, all(std::numbers::log2e), all(rounder + 2046));
  const __m256i both = _mm256_castpd_si256(rounded);
  const __m256i half = _mm256_srli_epi64(both, 1);
  const __m256d whole = rounded - all(rounder + 2046);
  const __m256d rest =
      _mm256_fnmadd_pd(whole, all(log2_low), _mm256_fnmadd_pd(whole, all(log2_high), x));
  return scaled_exp(power_of_two(half), rest) * power_of_two(_mm256_sub_epi64(both, half));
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
