#pragma once

#include "plait/abi/draft/maximiser.hpp"
#include "plait/abi/filter.hpp"
#include "plait/options.hpp"

namespace plait {

/// The likelihood from several passes of a filter with particles, by the sampler's options
/// `evaluations` and `max_particles`. A pilot sets the number of particles, and has no part in the
/// result.
Maximiser::Likelihood replicated_likelihood(Filter& filter, const Problem& problem,
                                            View<const double> parameters, const Options& options,
                                            double wanted_error, Random& random);

}  // namespace plait
