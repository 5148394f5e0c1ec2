#pragma once

#include <array>

#include "plait/math/pack.hpp"

namespace plait::gaussian {

/// A matrix that is applied to blocks of particles. Its rows are in bands, which are stored column
/// by column, so that a band's sums stay in the CPU's registers.
template <class Number>
struct BasicLinearMap {
  static constexpr std::size_t band = 8;
  using Sums = std::array<Pack, band>;

  static std::size_t size(std::size_t rows, std::size_t columns) {
    return (rows + band - 1) / band * band * columns;
  }

  Number& operator()(std::size_t row, std::size_t column) const {
    return data[(row / band * columns + column) * band + row % band];
  }

  /// Adds the band from `row`, times the first `count` inputs of the pack at `first`.
  void add(std::size_t row, const ConstBlock& inputs, std::size_t count, std::size_t first,
           Sums& sums) const {
    const double* entries = data + row * columns;
    for (std::size_t column = 0; column < count; ++column, entries += band) {
      const Pack input = load(inputs[column] + first);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < band; ++k) sums[k] += entries[k] * input;
    }
  }

  Number* data;
  std::size_t columns;
};

using LinearMap = BasicLinearMap<double>;
using ConstLinearMap = BasicLinearMap<const double>;

}  // namespace plait::gaussian
