#pragma once

#include "plait/abi/filter.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait::gaussian {

/// A model that stands in for another, and whose weights look ahead.
class LookingAhead {
 public:
  /// Adds what turns a row's log-weights into those of the original's filtering law, with the
  /// product of the estimate's factors so far as their scale.
  virtual void add_filtering_weights(const Row& row, const ConstBlock& states,
                                     View<double> log_weights) const = 0;

 protected:
  ~LookingAhead() = default;
};

/// Watches a filter on such a model, and shows an observer the original's filtering laws and the
/// likelihood of each row.
class FilteringView final : public FilterObserver {
 public:
  /// The original's states are the first `size`.
  explicit FilteringView(std::size_t size) : size_(size) {}

  /// The first rows of a diffuse start may have no proper law. Their terms go to the next.
  void begin(const LookingAhead& model, FilterObserver& observer, std::size_t improper_rows);

  void observe(const Row& row, const Generation& generation) override;

  /// How far the sum of the filter's terms is above that of the terms shown. It is all that is
  /// carried from row to row.
  double untold = 0;

 private:
  /// Returns the log of the ratio of the new weights' sum to the old.
  double reweigh(const Row& row, const Weighted& particles);
  void show_unknown(const Row& row);

  const LookingAhead* model_ = nullptr;
  std::size_t size_;
  FilterObserver* observer_ = nullptr;
  std::size_t improper_rows_ = 0;
  Buffer<> log_weights_;
  Weights weights_;
  Buffer<> unknown_;
  std::vector<double> variances_ = std::vector(size_, infinity);
};

}  // namespace plait::gaussian
