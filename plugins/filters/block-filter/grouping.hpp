#pragma once

#include <vector>

#include "plait/abi/places.hpp"
#include "plait/options.hpp"

namespace plait {

/// The partition that the option `by` asks for. Throws `InputError`, as does the next.
std::size_t choose_partition(View<const Partition> partitions, const Options& options);

/// The block of each place, by the option `group`.
std::vector<std::size_t> group_places(const Partition& partition, const Options& option);

/// Whether the model shows that no block depends on another, at the parameters that the job fixes.
bool are_independent(const Problem& problem, std::size_t partition, View<const std::size_t> blocks);

/// Refuses a partition that does not fit its model.
void check_partition(const Partition& partition, const Problem& problem);

}  // namespace plait
