#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of a model's `Context`, offered when the job's covariates have a grid of their own.
/// It outlives the model, and many threads may call it at once. `plait::Covariates` is easier to
/// use, and serves covariates of either kind.
class CovariateTable : public Extension<CovariateTable> {
 public:
  static constexpr const char* id = "covariate-table/draft-1";

  /// Writes the value of each of `Data::covariates` at `time`. Throws `InputError` for a time
  /// outside the table. The host has checked that it spans all the rows.
  virtual void at(double time, double* values) const = 0;
};

}  // namespace plait
