#pragma once

#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include "checking/dimension.hpp"
#include "graph/graph.hpp"

namespace plait::equations {

/// The number of entries along one index, and the dimension that they go by, if any.
struct Size {
  Size(std::size_t entries = 0, const Dimension* by = nullptr) : count(entries), dimension(by) {}
  explicit Size(const Dimension& by) : Size(by.labels.size(), &by) {}
  operator std::size_t() const { return count; }

  /// Whether they fit: a plain size goes with any dimension that is as long.
  bool operator==(const Size& other) const {
    return count == other.count &&
           (dimension == other.dimension || dimension == nullptr || other.dimension == nullptr);
  }
  bool operator==(std::integral auto other) const { return std::cmp_equal(count, other); }

  std::size_t count;
  const Dimension* dimension;
};

/// A single number has no sizes.
using Shape = std::vector<Size>;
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
  const Dimension* label_of = nullptr;  ///< If it is one number, and the place of a label.
};

/// Above `limits::array_entries`, it is only known to be so.
std::size_t entry_count(const Shape& shape);

/// The indices of entry `place` of an array of this shape, after those of `prefix`.
Indices indices_of(std::size_t place, const Shape& shape, Indices prefix = {});

/// Gives `shape` the dimensions that only `other` has. They fit, unless one is a single number's.
void merge_into(Shape& shape, const Shape& other);

/// As users see it: "S", "S[2]", "contact[1,2]" or, by the labels of `shape`, "S[London]".
std::string entry_name(Span name, const Indices& indices, const Shape& shape);

/// "one number", "an array of 3", "an array of 2 by 2" or "an array of 20 (town)".
std::string describe(const Shape& shape);

}  // namespace plait::equations
