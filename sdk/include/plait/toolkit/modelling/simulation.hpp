#pragma once

#include <vector>

#include "plait/abi/context.hpp"
#include "plait/abi/random.hpp"

namespace plait {

struct Simulation {
  std::vector<double> states;  ///< Row after row.
  std::vector<double> observations;
};

/// Draws a path and its observations at the times and covariates of the problem's rows. Throws
/// `InputError` if the model cannot simulate observations, or finds the parameters impossible.
/// If the rows go on from earlier ones, `before` is the state on the row before them.
Simulation simulate(const Problem& problem, View<const double> parameters, Random& random,
                    View<const double> before = {});

}  // namespace plait
