#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// An extension of a sampler that is a `Maximiser`, if it may climb an approximation and then
/// correct that. With it a run says how far the approximation was off.
class CorrectedMaximum : public Extension<CorrectedMaximum> {
 public:
  static constexpr const char* id = "corrected-maximum/1";

  struct Uncorrected {
    View<const double> parameters;  ///< All of them.
    double log_likelihood = 0;      ///< By the approximation.
  };

  /// The approximation's own peak that is nearest to these values of all the parameters, or null if
  /// there is none. It is called on a sampler that has not started, and lasts until the next call.
  virtual const Uncorrected* uncorrected_near(View<const double> parameters) = 0;
};

}  // namespace plait
