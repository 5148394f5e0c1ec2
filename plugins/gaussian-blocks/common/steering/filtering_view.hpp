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
  FilteringView(const LookingAhead& model, std::size_t size) : model_(model), size_(size) {}

  /// The first rows of a diffuse start may have no proper law. Their terms go to the next.
  void begin(FilterObserver& observer, std::size_t improper_rows);
  /// Goes on after a generation that an earlier pass made.
  void resume(const Row& row, const Weighted& particles) { excess_ = reweigh(row, particles); }

  void observe(const Row& row, const Generation& generation) override;

 private:
  /// Returns the log of the ratio of the new weights' sum to the old.
  double reweigh(const Row& row, const Weighted& particles);
  void show_unknown(const Row& row);

  const LookingAhead& model_;
  std::size_t size_;
  FilterObserver* observer_ = nullptr;
  std::size_t improper_rows_ = 0;
  double excess_ = 0;
  double untold_ = 0;  ///< The log-likelihood since the last proper generation.
  Buffer<> log_weights_;
  Weights weights_;
  Buffer<> unknown_;
  std::vector<double> variances_ = std::vector(size_, infinity);
};

}  // namespace plait::gaussian
