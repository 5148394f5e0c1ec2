#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/random.hpp"

namespace plait {

/// An extension of a sampler that searches for the maximum of the likelihood.
///
/// Each chain is then a start, and each row records the parameters that it has reached. The host
/// checks no convergence: it compares the chains' last rows, and reports the best. `plait profile`
/// runs such a sampler with one parameter fixed and an `init` for the rest, so it must also run
/// when none is free.
class Maximiser : public Extension<Maximiser> {
 public:
  static constexpr const char* id = "maximiser/draft-1";

  struct Likelihood {
    double log = -infinity;
    double standard_error = 0;  ///< Of the log. 0 if it is exact.
  };

  /// The log-likelihood at these values of all the parameters, with about `wanted_error` if that is
  /// affordable. It is called on a sampler that has not started.
  virtual Likelihood evaluate(View<const double> parameters, double wanted_error,
                              Random& random) const = 0;
};

}  // namespace plait
