#pragma once

#include <algorithm>

#include "plait/options.hpp"

namespace plait {

/// The option `particles`: a number that the job fixes, or "auto".
class ParticleCount {
 public:
  static constexpr std::size_t untuned = 256;

  explicit ParticleCount(const Options& option)
      : fixed_(option.is_number()), count_(fixed_ ? option.count() : untuned) {}

  operator std::size_t() const { return count_; }

  /// See `Filter::suggest_particles`.
  bool suggest(std::size_t count) {
    if (!fixed_) count_ = std::max<std::size_t>(count, 2);
    return !fixed_;
  }

 private:
  bool fixed_;
  std::size_t count_;
};

}  // namespace plait
