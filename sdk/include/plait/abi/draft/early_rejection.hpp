// Ending a pass once its proposal is sure to be rejected (Solonen and others, 2012).
#pragma once

#include "plait/abi/data.hpp"
#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of `Model`.
class ObservationBound : public Extension<ObservationBound> {
 public:
  static constexpr const char* id = "observation-bound/draft-1";

  /// What `observation_log_density` never exceeds on this observed row, at any state and any
  /// parameters. For counts 0 will do. It may be infinity.
  virtual double observation_bound(const Row& row) const = 0;
};

/// An extension of `Filter`.
class EarlyRejection : public Extension<EarlyRejection> {
 public:
  static constexpr const char* id = "early-rejection/draft-1";

  /// The next pass, and no later one, may return -infinity in place of a log-likelihood that would
  /// have been below `floor`.
  virtual void end_below(double floor) = 0;
};

}  // namespace plait
