#pragma once

#include <cmath>

#include "plait/options.hpp"

namespace plait {

/// Which rows an option means: "all", or numbers counted from 1. Anything else means none.
inline std::vector<bool> chosen_rows(const Options& option, std::size_t rows) {
  std::vector<bool> chosen(rows, option.is("all"));
  if (option.is_text()) return chosen;
  for (const Options& item : option.items()) {
    const double row = item.number();
    if (row != std::floor(row) || row < 1 || row > static_cast<double>(rows)) {
      option.fail("expected numbers of rows, from 1 to " + std::to_string(rows) + ".");
    }
    chosen[static_cast<std::size_t>(row) - 1] = true;
  }
  return chosen;
}

}  // namespace plait
