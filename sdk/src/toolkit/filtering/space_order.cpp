#include "plait/toolkit/filtering/space_order.hpp"

#include <bit>

namespace plait {
namespace {

/// Unsigned integers in the order of the numbers.
std::uint64_t ordered_bits(double value) {
  constexpr std::uint64_t sign = std::uint64_t{1} << 63;
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return (bits & sign) != 0 ? ~bits : bits | sign;
}

}  // namespace

std::uint64_t hilbert_index(View<std::uint32_t> cell, unsigned bits) {
  // From the coarsest level down, reflect or exchange the finer bits as the curve turns.
  for (unsigned level = bits - 1; level > 0; --level) {
    const std::uint32_t finer = (1U << level) - 1;
    std::uint32_t lead = cell[0] ^ (finer & (0U - ((cell[0] >> level) & 1U)));
    for (std::size_t k = 1; k < cell.size(); ++k) {
      const std::uint32_t reflected = finer & (0U - ((cell[k] >> level) & 1U));
      const std::uint32_t exchanged = (lead ^ cell[k]) & finer & ~reflected;
      lead ^= reflected | exchanged;
      cell[k] ^= exchanged;
    }
    cell[0] = lead;
  }
  // Interleaved, the bits are the Gray code of the place.
  std::uint64_t place = 0;
  for (unsigned level = bits; level-- > 0;) {
    for (const std::uint32_t coordinate : cell) place = place << 1 | ((coordinate >> level) & 1U);
  }
  for (unsigned shift = 1; shift < 64; shift *= 2) place ^= place >> shift;
  return place;
}

void SpaceOrder::assign_hilbert_keys(const ConstBlock& states) {
  const std::size_t dimension = std::min<std::size_t>(states.components, 64);
  // Fine enough that two particles seldom share a cell.
  const std::size_t wanted = std::bit_width(states.count) / dimension + 3;
  const auto bits = static_cast<unsigned>(std::min(wanted, 64 / dimension));
  const double cells = std::ldexp(1, static_cast<int>(bits));
  cells_.resize(states.count * dimension);
  for (std::size_t k = 0; k < dimension; ++k) {
    const View<const double> values(states[k], states.count);
    double mean = 0;
    double spread = 0;
    for (const double value : values) mean += value / static_cast<double>(values.size());
    for (const double value : values)
      spread += std::abs(value - mean) / static_cast<double>(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double offset = values[i] - mean;
      const double cell = (1 + offset / (std::abs(offset) + spread)) / 2 * cells;
      cells_[i * dimension + k] =
          cell > 0 ? static_cast<std::uint32_t>(std::min(cell, cells - 1)) : 0;
    }
  }
  for (std::size_t i = 0; i < states.count; ++i) {
    keys_[i].first = hilbert_index({&cells_[i * dimension], dimension}, bits);
  }
}

const Weighted& SpaceOrder::sort(const Weighted& particles) {
  const std::size_t count = particles.count();
  keys_.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    keys_[i] = {ordered_bits(particles.states[0][i]), static_cast<Index>(i)};
  }
  if (particles.states.components > 1) assign_hilbert_keys(particles.states);
  std::sort(keys_.begin(), keys_.end());
  const View<double> sorted = sorted_.take(count);
  for (std::size_t i = 0; i < count; ++i) sorted[i] = particles.weights[keys_[i].second];
  weights_.assign({.count = count}, sorted.data());
  return weights_;
}

}  // namespace plait
