#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// An extension of a `Filter` whose `ApproximateLikelihood` is smooth, so that a search can climb
/// it and a sampler can follow it.
class ApproximateGradient : public Extension<ApproximateGradient> {
 public:
  static constexpr const char* id = "approximate-gradient/1";

  /// The approximation, worked out to full precision, with its gradient as in `LikelihoodGradient`.
  /// It is -infinity where it cannot be had. It depends on the parameters and the anchor alone.
  virtual double approximate_with_gradient(View<const double> parameters,
                                           View<double> gradient) = 0;

  /// Moves the anchor to the parameters of the last finite approximation, at almost no cost.
  /// Results then depend slightly on the way there, until `ApproximateLikelihood::anchor` is
  /// called.
  virtual void advance_anchor() = 0;
};

}  // namespace plait
