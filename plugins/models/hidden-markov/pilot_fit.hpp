#pragma once

#include <optional>

#include "emission.hpp"

namespace plait::hidden_markov {

/// A rough fit by maximum likelihood. It is used to name the states, and for nothing else.
struct PilotFit {
  std::vector<double> values;  ///< The emission's parameters, and then their logs.
  /// How many observations each state has, with those in doubt counted for less.
  std::vector<double> sure_rows;
  double log_likelihood = -infinity;
};

/// The best of a few runs of the Baum-Welch algorithm, on the start of the series. There is none if
/// the observations are too few, or the states too many for it to be quick.
std::optional<PilotFit> fit_pilot(const Emission& emission, View<const Row> rows);

}  // namespace plait::hidden_markov
