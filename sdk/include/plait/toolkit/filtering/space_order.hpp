#pragma once

#include "plait/toolkit/weights.hpp"

namespace plait {

/// The place of a cell along the Hilbert curve through a grid with 2^bits cells a side
/// (Skilling, 2004). `bits * cell.size()` must be at most 64. It overwrites the cell.
std::uint64_t hilbert_index(View<std::uint32_t> cell, unsigned bits);

/// Puts particles in an order that keeps neighbours in space together: by value in one dimension,
/// and in more along a Hilbert curve (Gerber and Chopin, 2015), which uses the first 64 components.
class SpaceOrder {
 public:
  /// The weights in that order. The result has no states, and is valid until the next call.
  const Weighted& sort(const Weighted& particles);

  /// Turns places in that order back into the particles' own indices.
  void restore(View<Index> places) const {
    for (Index& place : places) place = keys_[static_cast<std::size_t>(place)].second;
  }

 private:
  void assign_hilbert_keys(const ConstBlock& states);

  std::vector<std::pair<std::uint64_t, Index>> keys_;
  std::vector<std::uint32_t> cells_;
  Buffer<> sorted_;
  Weights weights_;
};

}  // namespace plait
