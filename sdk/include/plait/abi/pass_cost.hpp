#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of `Filter`: about how many operations a free pass takes. With it a filter can be
/// chosen by its variance times its cost, and yet not by the clock.
class PassCost : public Extension<PassCost> {
 public:
  static constexpr const char* id = "pass-cost/1";

  struct Operations {
    double fixed = 0;  ///< At parameters other than the last pass's, once there is an anchor.
    double per_particle = 0;
    /// What a particle of the bootstrap filter takes by the same count, which gives the unit.
    double per_plain_particle = 0;
  };

  /// It depends on the model, the data and the options alone.
  virtual Operations pass_cost() const = 0;
};

}  // namespace plait
