#pragma once

#include <algorithm>
#include <mutex>
#include <string>
#include <utility>

#include "plait/abi/search_progress.hpp"

namespace plait::host {

/// What the process's samplers last said of their search. Only the progress bar reads it.
class SearchActivity final : public SearchProgress {
 public:
  struct State {
    std::string activity;
    double share = 0;  ///< The highest so far.
  };

  static SearchActivity& shared() {
    static SearchActivity one;
    return one;
  }

  /// An empty activity leaves the last one.
  void report(const char* activity, double share) const override {
    const std::scoped_lock lock(mutex_);
    if (*activity != 0) state_.activity = activity;
    if (share > state_.share) state_.share = std::min(share, 1.0);
  }

  State state() const {
    const std::scoped_lock lock(mutex_);
    return state_;
  }

  void clear() {
    const std::scoped_lock lock(mutex_);
    state_ = {};
  }

 private:
  mutable std::mutex mutex_;
  mutable State state_;
};

}  // namespace plait::host
