#pragma once

#include "choice/candidate.hpp"
#include "plait/abi/filter_choice.hpp"

namespace plait::choice {

/// The candidate that suits the use best at these parameters. `particles` is the number that it
/// will be given, unless a sampler tunes that. It leaves each with any number.
std::size_t best_candidate(const Candidates& candidates, View<const double> parameters,
                           FilterUse use, std::size_t particles);

/// The first that is plain; or if none is, the first.
std::size_t first_plain(const Candidates& candidates);

}  // namespace plait::choice
