// The host's part in a search for the maximum of the likelihood: see `Maximiser`.
#pragma once

#include "framework/output/outputs.hpp"

namespace plait::host {

/// Whether there is such a sampler, and it searches for a maximum.
bool is_search(const Registry& registry, const std::string& sampler);

/// The last row of each chain, not yet evaluated.
SearchResults end_points(const Prior& prior, const Draws& draws);

/// Values of all the parameters, with the fixed ones from `prior`.
std::vector<double> all_parameters(const Prior& prior, const Estimate& estimate);

/// If `summary` is that of a finished search, evaluates its end points, and then the best afresh.
/// It leaves the summary incomplete if it is stopped first. Returns why it failed, or nothing.
std::string find_maximum(const PreparedJob& prepared, std::size_t threads, RunControl& control,
                         Summary& summary);

}  // namespace plait::host
