#pragma once

#include "plait/abi/interface.hpp"

namespace plait {

/// An extension of `Model` that has no functions, and is a promise: each function that takes blocks
/// gives the same bits for a block as for its parts, if it is cut at multiples of 16 particles and
/// no part is a single particle. Threads can then share a row's particles more evenly.
class DivisibleBlocks final : public Extension<DivisibleBlocks> {
 public:
  static constexpr const char* id = "divisible-blocks/draft-1";

  /// What a model's `extension` returns for `id`.
  static const DivisibleBlocks* promise() {
    static const DivisibleBlocks made;
    return &made;
  }
};

}  // namespace plait
