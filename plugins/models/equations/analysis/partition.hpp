// How a model falls into the labels of a dimension: see `plait::Partition`.
#pragma once

#include "analysis/analysed_model.hpp"
#include "analysis/log_density.hpp"

namespace plait::equations {

struct PartitionedModel {
  /// The dimension's; and then one more, if any observation has none of them.
  std::vector<std::string> labels;
  std::vector<std::size_t> states, observations, parameters;
  /// Whether each state has no label, and is the same in every particle. Place 0 carries those.
  std::vector<bool> certain;
  Terms densities;  ///< Of each place's observations.
};

inline bool is_state_leaf(Term term) { return term.is(Op::state) || term.is(Op::previous); }

/// Throws `Obstacle`.
PartitionedModel partition_by(std::size_t dimension, const CheckedModel& model,
                              const AnalysedModel& analysed, const ObservationDensity& density);

/// See `Places::find_families`.
void find_families(const PartitionedModel& model, const AnalysedModel& analysed,
                   View<const double> fixed, View<std::size_t> families);

}  // namespace plait::equations
