#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/random.hpp"

namespace plait {

/// An extension of `Sampler`: a first part of warm-up that all chains share. The host has one
/// sampler search, copies it to the others through `checkpoint`, and calls `start_chain` on each in
/// place of `start`. Each process repeats the search, so it must depend on its arguments alone.
class SharedSearch : public Extension<SharedSearch> {
 public:
  static constexpr const char* id = "shared-search/draft-1";

  /// Does the next round, if one is left. Returns about what share is done, which is 1 only at the
  /// end. Every call is given the same stream. `checkpoint` may be called between rounds.
  virtual double search(std::size_t warmup, Random& random) = 0;

  /// `chain` counts from 0.
  virtual void start_chain(std::size_t chain, Random& random) = 0;
};

}  // namespace plait
