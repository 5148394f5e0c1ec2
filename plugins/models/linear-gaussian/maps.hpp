// Everything that the model does to a particle is an affine map. They are derived once for each
// value of the parameters.
#pragma once

#include "system.hpp"

namespace plait::linear_gaussian {

/// A density's map gives standard normal residuals.
enum class Map : std::uint8_t {
  move,         ///< (previous, noise) to state.
  adapted,      ///< (y, previous, noise) to state, given y.
  transition,   ///< (previous, state) to residuals, which are the noise.
  observation,  ///< (y, state) to residuals.
  predictive,   ///< (y, previous) to residuals.
  emission,     ///< (noise in the place of y, state) to y.
};

/// Where the maps stand among the parameters' values. A map is a log-constant and then its rows,
/// each with coefficients for [1, y, previous, input, covariates]. The first data row has a set of
/// its own.
class Layout {
 public:
  explicit Layout(const System& system)
      : states(system.states),
        observations(system.observations),
        covariates(system.covariates),
        first_(system.parameters.size()) {}

  std::size_t states;
  std::size_t observations;
  std::size_t covariates;

  static constexpr std::size_t y_column = 1;
  std::size_t previous_column() const { return y_column + observations; }
  std::size_t input_column() const { return previous_column() + states; }
  std::size_t covariate_column() const { return input_column() + states; }
  std::size_t width() const { return covariate_column() + covariates; }
  std::size_t rows(Map map) const { return map <= Map::transition ? states : observations; }

  std::size_t constant(Map map, bool first_row) const {
    return first_ + (first_row ? 0 : set_size()) + static_cast<std::size_t>(map) * map_size();
  }
  std::size_t row(Map map, bool first_row, std::size_t index) const {
    return constant(map, first_row) + 1 + index * width();
  }

  std::size_t derived() const { return 2 * set_size(); }
  std::size_t size() const { return first_ + derived(); }

 private:
  std::size_t map_size() const { return 1 + std::max(states, observations) * width(); }
  std::size_t set_size() const {
    return (static_cast<std::size_t>(Map::emission) + 1) * map_size();
  }

  std::size_t first_;
};

/// Writes one set of maps after the parameters in `values`. Entries of `y` that are NaN are left
/// out; with no `y`, none is. Returns false if a covariance is not positive semi-definite.
bool derive_maps(const System& system, bool first_row, const double* y, double* values);

/// Both sets for a scalar system, without matrix algebra: where each particle has parameters of its
/// own, this runs once for each.
bool derive_scalar_maps(const System& system, double* values);

/// Whether the noise is degenerate whatever the parameters are.
bool is_always_singular(const Equation& equation);

}  // namespace plait::linear_gaussian
