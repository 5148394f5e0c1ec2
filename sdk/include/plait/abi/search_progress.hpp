#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of `Context`, by which a sampler tells the user what it does before its first row.
class SearchProgress : public Extension<SearchProgress> {
 public:
  static constexpr const char* id = "search-progress/1";

  /// `activity` is a few words, such as "climbing to the mode". `share` is about how much of the
  /// work of a `SharedSearch` is done, or 0 if that is not known. Any thread may call it at any
  /// time, and it costs about as much as a lock.
  virtual void report(const char* activity, double share) const = 0;
};

inline void report_progress(const Interface& context, const char* activity, double share = 0) {
  if (const auto* progress = find<SearchProgress>(context)) progress->report(activity, share);
}

}  // namespace plait
