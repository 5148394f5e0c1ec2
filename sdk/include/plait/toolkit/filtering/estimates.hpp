#pragma once

#include <algorithm>
#include <cmath>

#include "plait/abi/views.hpp"

namespace plait {

/// The logs of one filter's independent estimates at one point, to set beside another filter's.
class Estimates {
 public:
  void add(double log_estimate) {
    ++size_;
    if (!(log_estimate > -infinity)) return;
    highest_ = std::max(highest_, log_estimate);
    const double change = log_estimate - mean_;
    mean_ += change / ++possible_;
    squares_ += change * (log_estimate - mean_);
  }

  std::size_t size() const { return size_; }
  double highest() const { return highest_; }

  /// A pass that lost every particle counts as a wide miss. It is infinite without two that did
  /// not.
  double variance() const {
    constexpr double wide_miss = 8;
    if (possible_ < 2) return infinity;
    return squares_ / (possible_ - 1) + wide_miss * (static_cast<double>(size_) / possible_ - 1);
  }

  /// By how much their mean exceeds the other's, less two standard errors. It may be NaN.
  double clear_lead_over(const Estimates& other) const {
    return mean_ - other.mean_ -
           2 * std::sqrt(variance() / possible_ + other.variance() / other.possible_);
  }

  /// An unbiased estimate exceeds the likelihood by a factor of e^d with probability at most e^-d.
  /// So if these are unbiased and typically far above the other's highest, the other is too low.
  bool discredit(const Estimates& other) const {
    constexpr double decisive_gap = 10;
    return possible_ > 0 && mean_ > other.highest_ + decisive_gap;
  }

 private:
  std::size_t size_ = 0;
  double possible_ = 0;
  double mean_ = 0;
  double squares_ = 0;
  double highest_ = -infinity;
};

}  // namespace plait
