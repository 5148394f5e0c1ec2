// Gaussian approximations of the smoothing law.
#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// A model declares that its observation log-density is smooth and concave in the state. With
/// `LinearDynamics` the smoothing law then has one mode, so it is safe to build on that by default.
class LogConcaveObservation : public Extension<LogConcaveObservation> {
 public:
  static constexpr const char* id = "log-concave-observation/1";
};

/// An extension of `Filter`: a cheap stand-in for the likelihood, to screen proposals with.
class ApproximateLikelihood : public Extension<ApproximateLikelihood> {
 public:
  static constexpr const char* id = "approximate-likelihood/1";

  /// Finite unless the parameters are impossible. It depends on them and on the anchor alone. A
  /// pass at the same parameters, straight after, may reuse the work. Early warm-up climbs it with
  /// no pass to check it, so where it is in doubt it must err low.
  virtual double approximate(View<const double> parameters) = 0;

  /// Says that later parameters will be near these. That may change approximations and passes, so
  /// a chain may do it in warm-up only, and must do it again when it is restored.
  virtual void anchor(View<const double> parameters) = 0;
};

}  // namespace plait
