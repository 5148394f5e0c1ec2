#pragma once

#include <algorithm>

#include "plait/abi/context.hpp"
#include "plait/abi/draft/covariate_table.hpp"

namespace plait {

/// Reads the job's covariates at any time between two rows. Many threads may share one.
class Covariates {
 public:
  explicit Covariates(const Context& context)
      : table_(find<CovariateTable>(context)), count_(context.problem().data->covariates.size()) {}

  std::size_t count() const { return count_; }

  /// Writes `count()` values, in the order of `Data::covariates`, for a time on the way to `row`.
  /// Covariates that are columns of the data hold that row's values all the way.
  void at(const Row& row, double time, double* values) const {
    if (table_ != nullptr) {
      table_->at(time, values);
    } else {
      std::copy_n(row.covariates, count_, values);
    }
  }

 private:
  const CovariateTable* table_;
  std::size_t count_;
};

}  // namespace plait
