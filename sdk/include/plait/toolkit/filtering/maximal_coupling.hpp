#pragma once

#include "plait/abi/coupling.hpp"
#include "plait/toolkit/selection.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait {

/// Draws from two sets of weights that are the same index as often as can be: i for both with the
/// smaller of its two shares (Jacob, Lindsten and Schön, 2016, equation 1).
class MaximalCoupling {
 public:
  IndexPair pick_pair(const Weighted& first, const Weighted& second, Random& random);

  /// Writes the follower's ancestors, given the leader's.
  void follow(const Resampled& leader, const Resampled& follower, Random& random);

 private:
  /// By how much each of the follower's shares exceeds the leader's.
  Weighted excess(const Weighted& leader, const Weighted& follower);

  Buffer<> scratch_;
  Buffer<Index> refused_;
  Buffer<Index> redrawn_;
  Weights excess_;
  Selector selector_;
};

}  // namespace plait
