#pragma once

#include "execution/row_values.hpp"
#include "optimisation/program.hpp"

namespace plait {
class Streams;
}

namespace plait::equations {

/// What every run of a model's programs may need.
struct Surroundings {
  const Source& source;
  RowValues covariates;
  std::size_t observations;
};

/// Where a program's registers are, while it works on one tile.
struct Frame {
  struct Region {
    const double* data = nullptr;
    std::size_t stride = 0;
  };

  Region& operator[](Area area) { return regions[static_cast<std::size_t>(area)]; }

  const double* at(Register place) const {
    const Region& region = regions[static_cast<std::size_t>(place.area)];
    return region.data + place.index * region.stride;
  }

  /// Programs write only to areas that were given as writable.
  double* target(Register place) const { return const_cast<double*>(at(place)); }

  const Program& program;
  const Surroundings& surroundings;
  const Row& row;
  std::array<Region, area_count> regions{};
  std::size_t count = 0;  ///< The particles in this tile.
  Streams* streams = nullptr;
};

/// Runs instructions on the frame's tile.
void execute(const std::vector<Instruction>& instructions, const Frame& frame);

// What `execute` calls for the operations that run only on tiles.

void compute_density(const Call& call, const Frame& frame);
void add_weighted_values(const Call& call, const Frame& frame);
void add_weighted_differences(const Call& call, const Frame& frame);
void draw(const Call& call, const Frame& frame);
void draw_within_bounds(const Call& call, const Frame& frame);
void draw_leavers(const Call& call, const Frame& frame);
void simulate_jumps(const Call& call, const Frame& frame);
void solve_ode(const Call& call, const Frame& frame);

}  // namespace plait::equations
