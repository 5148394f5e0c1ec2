// The steps that resampling schemes are made of.
#pragma once

#include "plait/abi/resampling.hpp"
#include "plait/toolkit/buffers.hpp"
#include "plait/toolkit/filtering/chunks.hpp"

namespace plait {

/// The particle that covers `fraction`, in [0, 1), of the total weight.
Index locate(const Weighted& particles, double fraction);

/// One particle, drawn by weight.
inline Index pick(const Weighted& particles, Random& random) {
  return locate(particles, random.uniform());
}

struct Stratum {
  std::size_t slot;
  double offset;
};

/// Where a uniform point in `parent`'s share of the weight falls, among equal strata.
Stratum stratum_within(const Weighted& particles, Index parent, std::size_t strata, Random& random);

/// `children[k][i] = parents[k][ancestors[i]]`, for `children.count` particles.
void gather(const ConstBlock& parents, const Index* ancestors, const Block& children);

/// Makes each particle its own ancestor, in an aligned, padded array.
void identity(View<Index> ancestors);

/// Finds many particles at once, in linear time. Its arrays are aligned and padded.
class Selector {
 public:
  explicit Selector(Chunks chunks = {}) : chunks_(chunks) {}

  /// Slot k of n gets the particle at (k + offset) / n, for one offset in [0, 1).
  void systematic(const Weighted& particles, double offset, View<Index> ancestors) const;

  /// The same, with an offset for each slot.
  void stratified(const Weighted& particles, const double* offsets, View<Index> ancestors);

  /// Slot k gets the particle at `fractions[k]`.
  void locate(const Weighted& particles, const double* fractions, View<Index> ancestors);

  /// Each slot gets an independent draw.
  void multinomial(const Weighted& particles, Random& random, View<Index> ancestors);

  /// The conditional form of that. The draws are unsorted, so any slot can be given to `parent`.
  std::size_t multinomial_around(const Weighted& particles, Index parent, Random& random,
                                 View<Index> ancestors);

  /// Lays out families in order: particle i's children end before slot `ends[i]`. The ends must not
  /// fall, and the last that has children must be the number of slots.
  static void lay_out(View<const Index> ends, View<Index> ancestors);

 private:
  Chunks chunks_;
  Buffer<Index> ends_;
  Buffer<Index> guide_;
  Buffer<> fractions_;
};

}  // namespace plait
