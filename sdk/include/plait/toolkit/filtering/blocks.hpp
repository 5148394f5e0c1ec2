// The parts of a filter that resamples each block of places by itself.
#pragma once

#include <algorithm>
#include <vector>

#include "plait/abi/context.hpp"
#include "plait/abi/places.hpp"
#include "plait/toolkit/selection.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait {

/// What lies in one block, as positions in the model's lists.
struct BlockMembers {
  std::vector<std::size_t> places;
  std::vector<std::size_t> states;
  std::vector<std::size_t> observations;

  bool is_observed(const Row& row) const {
    return row.observed &&
           std::ranges::any_of(observations, [&](std::size_t k) { return !std::isnan(row.y[k]); });
  }

  /// Adds up its places' log-densities in the component of the first, and returns that.
  View<double> sum_log_densities(const Block& by_place) const {
    const View<double> sum = {by_place[places[0]], by_place.count};
    for (std::size_t k = 1; k < places.size(); ++k) add(sum, by_place[places[k]]);
    return sum;
  }
};

/// `blocks` has the block of each place.
inline std::vector<BlockMembers> members_of(const Partition& partition,
                                            View<const std::size_t> blocks) {
  std::vector<BlockMembers> members(std::ranges::max(blocks) + 1);
  for (std::size_t k = 0; k < blocks.size(); ++k) members[blocks[k]].places.push_back(k);
  for (std::size_t k = 0; k < partition.states.size(); ++k)
    members[blocks[partition.states[k]]].states.push_back(k);
  for (std::size_t k = 0; k < partition.observations.size(); ++k)
    members[blocks[partition.observations[k]]].observations.push_back(k);
  return members;
}

/// Some neighbouring components of a block of particles.
template <class T>
BasicBlock<T> components_of(const BasicBlock<T>& all, std::size_t first, std::size_t count = 1) {
  return {all[first], count, all.count, all.stride};
}

/// `gather`, for the listed components alone.
inline void gather_components(const ConstBlock& parents, const Index* ancestors,
                              View<const std::size_t> components, const Block& children) {
  for (const std::size_t k : components)
    gather(components_of(parents, k), ancestors, components_of(children, k));
}

/// Systematic resampling in which a particle that has children keeps its slot. Where it does so in
/// two blocks they stay joined, so less of their dependence is lost.
class SlotKeepingSelector {
 public:
  void select(const Weighted& particles, double offset, View<Index> ancestors) {
    const View<Index> sorted = sorted_.take(ancestors.size());
    Selector().systematic(particles, offset, sorted);
    // The first child of each family takes its parent's slot, and the others take what is left.
    std::ranges::fill(ancestors, vacant);
    std::size_t others = 0;
    Index last = vacant;
    for (const Index parent : sorted) {
      ancestors[parent] = sorted[others] = parent;
      others += parent == last ? 1 : 0;
      last = parent;
    }
    const Index* next = sorted.data();
    for (Index& ancestor : ancestors) {
      const bool is_vacant = ancestor == vacant;
      ancestor = is_vacant ? *next : ancestor;
      next += is_vacant ? 1 : 0;
    }
    std::fill(ancestors.end(), ancestors.data() + padded<Index>(ancestors.size()), 0);
  }

 private:
  static constexpr Index vacant = -1;

  Buffer<Index> sorted_;
};

/// The most particles that a sampler or an analysis chooses for a `BlockedPass`, where it needs a
/// few passes. The variance of a sum over blocks grows with their number, as does the cost of a
/// particle, so a target for that variance alone would cost their square.
inline std::size_t affordable_block_particles(const Problem& problem) {
  constexpr std::size_t values_a_pass = std::size_t{1} << 25;
  constexpr std::size_t fewest = 1024;
  const std::size_t values = problem.data->rows.size() * problem.model->info().states.size();
  return std::max(fewest, padded(values_a_pass / std::max<std::size_t>(values, 1)));
}

}  // namespace plait
