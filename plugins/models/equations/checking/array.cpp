#include "checking/array.hpp"

#include <algorithm>

#include "syntax/limits.hpp"

namespace plait::equations {

std::size_t entry_count(const Shape& shape) {
  std::size_t count = 1;
  for (const std::size_t size : shape) count = std::min(count * size, limits::array_entries + 1);
  return count;
}

Indices indices_of(std::size_t place, const Shape& shape, Indices prefix) {
  const std::size_t first = prefix.size();
  prefix.resize(first + shape.size());
  for (std::size_t axis = shape.size(); axis-- > 0; place /= shape[axis]) {
    prefix[first + axis] = place % shape[axis];
  }
  return prefix;
}

void merge_into(Shape& shape, const Shape& other) {
  if (shape.empty()) shape = other;
  for (std::size_t axis = 0; axis < other.size(); ++axis) {
    if (shape[axis].dimension == nullptr) shape[axis].dimension = other[axis].dimension;
  }
}

std::string entry_name(Span name, const Indices& indices, const Shape& shape) {
  std::string text(name);
  for (std::size_t axis = 0; axis < indices.size(); ++axis) {
    const Dimension* const dimension = axis < shape.size() ? shape[axis].dimension : nullptr;
    const bool has_label = dimension != nullptr && indices[axis] < dimension->labels.size();
    text.append(axis == 0 ? "[" : ",")
        .append(has_label ? dimension->labels[indices[axis]] : std::to_string(indices[axis] + 1));
  }
  return indices.empty() ? text : text + "]";
}

std::string describe(const Shape& shape) {
  std::string text = shape.empty() ? "one number" : "an array of ";
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    text.append(axis == 0 ? "" : " by ").append(std::to_string(shape[axis].count));
    if (shape[axis].dimension != nullptr) text += " (" + shape[axis].dimension->name + ")";
  }
  return text;
}

}  // namespace plait::equations
