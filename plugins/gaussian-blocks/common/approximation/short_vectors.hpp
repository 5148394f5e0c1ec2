// Arithmetic on the rows of small matrices. A row is padded to a multiple of four, and such loops
// have none of the overhead of those that a compiler vectorises for any length.
#pragma once

#include <cstddef>
#include <cstring>

namespace plait::gaussian {

constexpr std::size_t in_fours(std::size_t size) { return (size + 3) / 4 * 4; }

using Four =
    double __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

/// It goes on to the end of the last four.
inline void add_multiple(double* target, double factor, const double* source, std::size_t size) {
  for (std::size_t k = 0; k < size; k += 4)
    *reinterpret_cast<Four*>(target + k) += factor * *reinterpret_cast<const Four*>(source + k);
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

/// A matrix in memory that it does not own.
struct Rows {
  double* operator[](std::size_t row) const { return data + row * stride; }
  void clear(std::size_t rows) const { std::memset(data, 0, rows * stride * sizeof(double)); }

  void take_transpose_of(const Rows& source, std::size_t rows, std::size_t columns) const {
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) (*this)[i][j] = source[j][i];
    }
  }

  double* data;
  std::size_t stride;
};

}  // namespace plait::gaussian
