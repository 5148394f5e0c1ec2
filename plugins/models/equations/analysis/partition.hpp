// How a model falls into the labels of a dimension: see `plait::Partition`.
#pragma once

#include "analysis/analysed_model.hpp"
#include "analysis/log_density.hpp"

namespace plait::equations {

struct PartitionedModel {
  /// The dimension's; and then one more, if any observation has none of them.
  std::vector<std::string> labels;
  std::vector<std::size_t> states, observations, parameters, families;
  Terms densities;  ///< Of each place's observations.
};

/// Throws `Obstacle`.
PartitionedModel partition_by(std::size_t dimension, const CheckedModel& model,
                              const AnalysedModel& analysed, const ObservationDensity& density);

}  // namespace plait::equations
