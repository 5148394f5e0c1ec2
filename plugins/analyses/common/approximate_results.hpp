#pragma once

#include "summary.hpp"

namespace plait::analyses {

/// What is worked out from an approximate run is approximate too, so it repeats that warning.
inline void repeat_approximation(const Summary& run, Messages& messages) {
  for (const std::string& warning : run.messages.warnings) {
    if (warning.starts_with("The results are approximate")) messages.warn(warning);
  }
}

}  // namespace plait::analyses
