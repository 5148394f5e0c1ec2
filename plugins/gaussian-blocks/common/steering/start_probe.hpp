#pragma once

#include "../approximation/approximation.hpp"

namespace plait::gaussian {

/// Whether the data determine a diffuse start.
struct StartProbe {
  std::optional<std::size_t> free_state;  ///< One whose start they leave free.
  std::size_t improper_rows = 0;          ///< On how many rows the filtering law is improper.
};

/// It moves the path of the last fit, which may be improper, by the diffuse noises alone.
StartProbe probe_start(const Approximation& fit, const NoiseForm& form);

}  // namespace plait::gaussian
