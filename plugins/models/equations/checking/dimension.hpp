#pragma once

#include <string>
#include <vector>

namespace plait::equations {

struct Dimension {
  std::string name;
  std::vector<std::string> labels;
};

struct Label {
  std::size_t dimension;  ///< Its place among the model's.
  std::size_t place;      ///< Among that dimension's labels.

  bool operator==(const Label&) const = default;
};

/// Of one entry of an array: one for each of its indices that runs over a dimension.
using Labels = std::vector<Label>;

}  // namespace plait::equations
