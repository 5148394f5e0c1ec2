// A job that filters in blocks has a model on which other filters collapse, so its checks do too.
#pragma once

#include "job.hpp"
#include "plait/abi/filter.hpp"

namespace plait::analyses {

/// For `problem`, which is the job's or a variant of it: the filter that the sampler takes, if that
/// works in blocks, and otherwise that of `make`.
std::unique_ptr<Filter> make_checking_filter(const ReadyJob& job, const Problem& problem);

/// The block of each observed column. Without blocks, all are in block 0.
std::vector<std::size_t> blocks_of_columns(const Filter& filter, const Problem& problem);

}  // namespace plait::analyses
