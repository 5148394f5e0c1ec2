#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of a filter whose generations are normal laws, given by `Generation::variances`.
class FilteredCovariance : public Extension<FilteredCovariance> {
 public:
  static constexpr const char* id = "filtered-covariance/draft-1";

  /// The whole covariance matrix of the generation that an observer is being shown. Valid during
  /// that call only.
  virtual const double* filtered_covariance() const = 0;
};

}  // namespace plait
