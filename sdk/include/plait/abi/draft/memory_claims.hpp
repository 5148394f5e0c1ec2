#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of `Context`, by which a plugin states its need of memory while it is constructed.
/// The host adds up the claims of a chain's plugins, and refuses a run that cannot fit before it
/// touches any output. `plait/toolkit/memory.hpp` is easier to use.
class MemoryClaims : public Extension<MemoryClaims> {
 public:
  static constexpr const char* id = "memory-claims/draft-1";

  /// `bytes` must be a floor, so that no run is refused that would fit. `remedy` is a sentence that
  /// tells the user how to need less.
  virtual void claim(double bytes, const char* remedy) const = 0;
};

}  // namespace plait
