// Arithmetic on the rows of small matrices. A row is padded to a multiple of four, and such loops
// have none of the overhead of those that a compiler vectorises for any length.
#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

namespace plait::gaussian {

constexpr std::size_t in_fours(std::size_t size) { return (size + 3) / 4 * 4; }

using Four =
    double __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

inline Four& four_at(double* data) { return *reinterpret_cast<Four*>(data); }
inline const Four& four_at(const double* data) { return *reinterpret_cast<const Four*>(data); }

// Those that write go on to the end of the last four.

inline void add_multiple(double* target, double factor, const double* source, std::size_t size) {
  for (std::size_t k = 0; k < size; k += 4) four_at(target + k) += factor * four_at(source + k);
}

struct ScaledRow {
  double factor;
  const double* row;
};

template <bool Adds, std::size_t... Index, class Term>
[[gnu::always_inline]] inline void sum_fours(double* target, std::size_t first, std::size_t count,
                                             Term term, std::index_sequence<Index...> /*fours*/) {
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a template's argument would lose the alignment.
  Four sums[] = {(Adds ? four_at(target + first + 4 * Index) : Four{})...};
  for (std::size_t k = 0; k < count; ++k) {
    const ScaledRow scaled = term(k);
    ((sums[Index] += scaled.factor * four_at(scaled.row + first + 4 * Index)), ...);
  }
  ((four_at(target + first + 4 * Index) = sums[Index]), ...);
}

/// Writes the sum of the `ScaledRow`s `term(0)` to `term(count - 1)`, or adds it.
template <bool Adds = false, class Term>
[[gnu::always_inline]] inline void sum_rows(double* target, std::size_t size, std::size_t count,
                                            Term term) {
  if (size <= 4) return sum_fours<Adds>(target, 0, count, term, std::make_index_sequence<1>());
  std::size_t first = 0;
  for (; first + 12 < size; first += 16)
    sum_fours<Adds>(target, first, count, term, std::make_index_sequence<4>());
  if (first + 8 < size) {
    sum_fours<Adds>(target, first, count, term, std::make_index_sequence<3>());
  } else if (first + 4 < size) {
    sum_fours<Adds>(target, first, count, term, std::make_index_sequence<2>());
  } else if (first < size) {
    sum_fours<Adds>(target, first, count, term, std::make_index_sequence<1>());
  }
}

inline double dot(const double* one, const double* other, std::size_t size) {
  double even = 0;
  double odd = 0;
  std::size_t k = 0;
  for (; k + 1 < size; k += 2) {
    even += one[k] * other[k];
    odd += one[k + 1] * other[k + 1];
  }
  return k < size ? even + odd + one[k] * other[k] : even + odd;
}

/// A sweep from the last step to the first outruns the processor's own fetching.
inline void prefetch(const double* data, std::size_t size) {
  for (std::size_t k = 0; k < size; k += 8) __builtin_prefetch(data + k);
}

/// A matrix in memory that it does not own.
struct Rows {
  double* operator[](std::size_t row) const { return data + row * stride; }
  void clear(std::size_t rows) const { std::memset(data, 0, rows * stride * sizeof(double)); }

  void take_transpose_of(const Rows& source, std::size_t rows, std::size_t columns) const {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) (*this)[i][j] = source[j][i];
    }
  }

  /// The same in tiles of four by four, which both matrices must be padded for.
  void take_padded_transpose_of(const Rows& source, std::size_t rows, std::size_t columns) const {
    for (std::size_t i = 0; i < rows; i += 4) {
      for (std::size_t j = 0; j < columns; j += 4) {
        const Four a = four_at(source[j] + i);
        const Four b = four_at(source[j + 1] + i);
        const Four c = four_at(source[j + 2] + i);
        const Four d = four_at(source[j + 3] + i);
        const Four even_ab = __builtin_shufflevector(a, b, 0, 4, 2, 6);
        const Four odd_ab = __builtin_shufflevector(a, b, 1, 5, 3, 7);
        const Four even_cd = __builtin_shufflevector(c, d, 0, 4, 2, 6);
        const Four odd_cd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
        four_at((*this)[i] + j) = __builtin_shufflevector(even_ab, even_cd, 0, 1, 4, 5);
        four_at((*this)[i + 1] + j) = __builtin_shufflevector(odd_ab, odd_cd, 0, 1, 4, 5);
        four_at((*this)[i + 2] + j) = __builtin_shufflevector(even_ab, even_cd, 2, 3, 6, 7);
        four_at((*this)[i + 3] + j) = __builtin_shufflevector(odd_ab, odd_cd, 2, 3, 6, 7);
      }
    }
  }

  double* data;
  std::size_t stride;
};

}  // namespace plait::gaussian
