#pragma once

#include <mutex>
#include <string>

#include "plait/abi/draft/memory_claims.hpp"

namespace plait::host {

/// The needs that one chain's plugins have stated. Read it once they are made.
class ClaimedMemory final : public MemoryClaims {
 public:
  void claim(double bytes, const char* remedy) const override {
    const std::scoped_lock lock(mutex_);
    if (!(bytes > 0)) return;
    total_ += bytes;
    if (bytes <= largest_) return;
    largest_ = bytes;
    remedy_ = remedy == nullptr ? "" : remedy;
  }

  double bytes() const { return total_; }
  /// That of the largest claim.
  const std::string& remedy() const { return remedy_; }

 private:
  mutable std::mutex mutex_;  ///< A sampler may make more filters as it runs, on several threads.
  mutable double total_ = 0;
  mutable double largest_ = 0;
  mutable std::string remedy_;
};

}  // namespace plait::host
