// Operations across the lanes of a pack, which xsimd 8 lacks. Each has a portable form.
#pragma once

#include <array>

#include "plait/math/pack.hpp"

namespace plait::lanes {

using Array = std::array<double, Pack::size>;

inline Array to_array(const Pack& pack) {
  Array values;
  pack.store_unaligned(values.data());
  return values;
}

inline double first(const Pack& pack) { return to_array(pack)[0]; }

/// 0, 1, 2, ...
inline Pack places() {
  alignas(alignment) static constexpr std::array<double, 8> values = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(values.data());
}

/// The lanes of `pack` whose particle is below `count`, and `filler` in the others.
inline Pack up_to(std::size_t count, std::size_t start, const Pack& pack, double filler) {
  const double room = static_cast<double>(count) - static_cast<double>(start);
  return select(places() < Pack(room), pack, Pack(filler));
}

#if defined(__AVX512DQ__)

inline double largest(const Pack& pack) { return _mm512_reduce_max_pd(pack); }

inline Pack last(const Pack& pack) { return _mm512_permutexvar_pd(_mm512_set1_epi64(7), pack); }

template <int distance>
Pack shift_up(const Pack& pack) {
  return _mm512_castsi512_pd(
      _mm512_alignr_epi64(_mm512_castpd_si512(pack), _mm512_setzero_si512(), 8 - distance));
}

inline Pack running_sum(Pack pack) {
  pack += shift_up<1>(pack);
  pack += shift_up<2>(pack);
  return pack + shift_up<4>(pack);
}

inline Pack gather(const double* source, const Index* indices) {
  return _mm512_i32gather_pd(_mm256_load_si256(reinterpret_cast<const __m256i*>(indices)), source,
                             8);
}

inline void store_truncated(Index* target, const Pack& pack) {
  _mm256_store_si256(reinterpret_cast<__m256i*>(target), _mm512_cvttpd_epi32(pack));
}

/// On an aligned, padded array of values that are not negative.
inline void running_max(View<Index> values) {
  const __m512i zero = _mm512_setzero_si512();
  __m512i before = zero;
  for (std::size_t first = 0; first < values.size(); first += 16) {
    __m512i group = _mm512_load_si512(&values[first]);
    group = _mm512_max_epi32(group, _mm512_alignr_epi32(group, zero, 15));
    group = _mm512_max_epi32(group, _mm512_alignr_epi32(group, zero, 14));
    group = _mm512_max_epi32(group, _mm512_alignr_epi32(group, zero, 12));
    group = _mm512_max_epi32(group, _mm512_alignr_epi32(group, zero, 8));
    group = _mm512_max_epi32(group, before);
    _mm512_store_si512(&values[first], group);
    before = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), group);
  }
}

#else

inline double largest(const Pack& pack) {
  const Array values = to_array(pack);
  return *std::max_element(values.begin(), values.end());
}

#if defined(__AVX2__)

inline Pack last(const Pack& pack) { return _mm256_permute4x64_pd(pack, 0xff); }

inline Pack running_sum(Pack pack) {
  pack += Pack(_mm256_unpacklo_pd(_mm256_setzero_pd(), pack));
  return pack + Pack(_mm256_permute_pd(_mm256_permute2f128_pd(pack, pack, 0x08), 0xf));
}

inline void store_truncated(Index* target, const Pack& pack) {
  _mm_store_si128(reinterpret_cast<__m128i*>(target), _mm256_cvttpd_epi32(pack));
}

inline void running_max(View<Index> values) {
  __m256i before = _mm256_setzero_si256();
  for (std::size_t first = 0; first < values.size(); first += 8) {
    auto* const place = reinterpret_cast<__m256i*>(&values[first]);
    __m256i group = _mm256_load_si256(place);
    group = _mm256_max_epi32(group, _mm256_slli_si256(group, 4));
    group = _mm256_max_epi32(group, _mm256_slli_si256(group, 8));
    const __m256i tops = _mm256_shuffle_epi32(group, 0xff);
    const __m256i swapped = _mm256_permute2x128_si256(tops, tops, 0x01);
    group = _mm256_max_epi32(group, _mm256_blend_epi32(group, swapped, 0xf0));
    _mm256_store_si256(place, _mm256_max_epi32(group, before));
    before = _mm256_max_epi32(before, _mm256_max_epi32(tops, swapped));
  }
}

#else

inline Pack last(const Pack& pack) { return to_array(pack).back(); }

inline Pack running_sum(const Pack& pack) {
  Array values = to_array(pack);
  for (std::size_t i = 1; i < values.size(); ++i) values[i] += values[i - 1];
  return Pack::load_unaligned(values.data());
}

inline void store_truncated(Index* target, const Pack& pack) {
  for (const double value : to_array(pack)) *target++ = static_cast<Index>(value);
}

inline void running_max(View<Index> values) {
  Index before = 0;
  for (Index& value : values) value = before = std::max(value, before);
}

#endif

inline Pack gather(const double* source, const Index* indices) {
  return [&]<std::size_t... i>(std::index_sequence<i...>) {
    return Pack{source[indices[i]]...};
  }(std::make_index_sequence<Pack::size>());
}

#endif

}  // namespace plait::lanes
