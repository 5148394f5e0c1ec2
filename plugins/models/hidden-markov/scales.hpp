#pragma once

#include <algorithm>
#include <cmath>

#include "../common/data_scale.hpp"

namespace plait::hidden_markov {

/// What the default priors take from the observations.
struct Scales {
  explicit Scales(const Data& data) {
    const std::vector<double> values = models::present_values(data, 0);
    if (values.empty()) return;
    const models::Moments moments(values);
    const auto [lowest, highest] = std::ranges::minmax(values);
    mean = moments.mean;
    // A state that holds a few spikes must be within reach too.
    if (mean > 0) rate = std::max(mean, highest / 10);
    double variance = moments.variance;
    if (variance == 0) variance = mean == 0 ? 1 : mean * mean;
    reach = std::max({3 * std::sqrt(variance), (highest - mean) / 2, (mean - lowest) / 2});
    least_variance = variance / 100;
    // The variance of all the data may be that of one outlier, or of the gap between two states.
    // The smaller changes from row to row are those within the quietest state.
    constexpr double quartile_of_normal_change = 0.4506;
    const double quiet =
        models::typical_size(models::changes(values), 0.25) / quartile_of_normal_change;
    if (quiet == 0 || quiet * quiet >= least_variance) return;
    least_variance = quiet * quiet / 10;
    starting_sd = reach;
  }

  double rate = 1;   ///< The prior mean of a Poisson rate.
  double mean = 0;   ///< The prior mean of a state's mean,
  double reach = 3;  ///< and its standard deviation.
  double least_variance =
      0.01;  ///< The prior makes a state's variance unlikely to be far below it.
  /// Unless it is 0, where chains start. A state that starts narrow and far from the data would
  /// never be given a row.
  double starting_sd = 0;
};

}  // namespace plait::hidden_markov
