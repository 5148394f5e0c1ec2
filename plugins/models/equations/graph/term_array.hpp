#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace plait::equations {

/// A value for every term of one graph, which is `Value()` until it is set. For a pass over a whole
/// function it is several times faster than a `TermMap`. References to its values stay valid.
template <class Value>
class TermArray {
 public:
  Value& operator[](Term term) {
    const std::size_t page = term->id / page_size;
    if (page >= pages_.size()) pages_.resize(page + 1);
    if (pages_[page].empty()) pages_[page].resize(page_size);
    return pages_[page][term->id % page_size].value;
  }

  const Value& of(Term term) const {
    static const Value unset{};
    const std::size_t page = term->id / page_size;
    if (page >= pages_.size() || pages_[page].empty()) return unset;
    return pages_[page][term->id % page_size].value;
  }

 private:
  /// Pages keep it small for a small function of a large graph.
  static constexpr std::size_t page_size = 256;

  /// So that an array of truths has references too.
  struct Cell {
    Value value{};
  };

  std::vector<std::vector<Cell>> pages_;
};

}  // namespace plait::equations
