#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "plait/abi/data.hpp"

namespace plait::gaussian {

/// Whether each row shows only tiny counts. There a Gaussian approximation of counts is too sure
/// that no one is left, and would lose the particles that start the next outbreak.
inline std::vector<bool> faint_rows(const Data& data) {
  const auto is_tiny = [](double y) {
    return std::isnan(y) || (y >= 0 && y < 5 && y == std::floor(y));
  };
  std::vector<bool> faint(data.rows.size());
  for (const Row& row : data.rows)
    faint[row.index] = row.observed && std::all_of(row.y, row.y + data.columns.size(), is_tiny);
  return faint;
}

}  // namespace plait::gaussian
