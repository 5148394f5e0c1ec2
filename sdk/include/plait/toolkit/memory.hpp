// Stating a need of memory, from a plugin's constructor. The host allows for two generations of any
// `particles` that a job sets, so only a plugin that holds much more has anything to state.
#pragma once

#include "plait/abi/context.hpp"
#include "plait/abi/draft/memory_claims.hpp"

namespace plait {

/// The plugin will hold at least this many doubles. `remedy` tells the user how to need fewer.
inline void claim_doubles(Context& context, double count, const char* remedy) {
  if (const auto* claims = find<MemoryClaims>(context))
    claims->claim(count * sizeof(double), remedy);
}

/// The plugin will hold the states and weights of this many particles at every row, as backward
/// sampling does.
inline void claim_generations(Context& context, std::size_t particles, const char* remedy) {
  const Problem& problem = context.problem();
  const std::size_t each = problem.data->rows.size() * (problem.model->info().states.size() + 1);
  claim_doubles(context, static_cast<double>(particles) * static_cast<double>(each), remedy);
}

}  // namespace plait
