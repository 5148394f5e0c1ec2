#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// The exact second-order expansion of a log-concave observation, for many rows in one call. It
/// spares a Gaussian approximation its finite differences. The rules of `Model` hold, but a result
/// that is not finite is no fault: the caller may try states that the model would never reach.
class ObservationDerivatives : public Extension<ObservationDerivatives> {
 public:
  static constexpr const char* id = "observation-derivatives/draft-1";

  /// Particle k of `states` belongs to `rows[k]`. For a state of n components, `results` has
  /// 1 + n + n^2: log p(y | state), its gradient, and minus its Hessian. All are 0 for a row with
  /// nothing observed. `parameters` has the derived values too.
  virtual void observation_derivatives(const double* parameters, View<const Row> rows,
                                       const ConstBlock& states, const Block& results) const = 0;
};

}  // namespace plait
