#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace plait::equations {

/// The size along each index. A single number has none.
using Shape = std::vector<std::size_t>;
/// From 0.
using Indices = std::vector<std::size_t>;

/// The value of an expression. The last index runs fastest.
struct Array {
  Array() = default;
  Array(Term number) : entries{number} {}
  Array(Shape sizes, Terms terms) : shape(std::move(sizes)), entries(std::move(terms)) {}

  bool is_number() const { return shape.empty(); }
  /// A single number stands for every entry.
  Term entry(std::size_t place) const { return entries[is_number() ? 0 : place]; }

  Shape shape;
  Terms entries;
};

/// Above `limits::array_entries`, it is only known to be so.
std::size_t entry_count(const Shape& shape);

/// The indices of entry `place` of an array of this shape, after those of `prefix`.
Indices indices_of(std::size_t place, const Shape& shape, Indices prefix = {});

/// As users write it: "S", "S[2]" or "contact[1,2]".
std::string entry_name(Span name, const Indices& indices);

/// "one number", "an array of 3" or "an array of 2 by 2".
std::string describe(const Shape& shape);

}  // namespace plait::equations
