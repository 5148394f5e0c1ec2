// Defaults that a model takes from its data.
#pragma once

#include "framework/priors/job_prior.hpp"
#include "framework/registry/manifest.hpp"
#include "plait/toolkit/text/messages.hpp"

namespace plait::host {

/// Makes the job's prior, over any defaults that the model takes from the data. The options that
/// the model chose go into `resolved`, and what it says of the data into `messages`. `units` are
/// the labels of a panel. Throws `InputError`.
std::unique_ptr<JobPrior> settle_defaults(const Model& model, const Manifest& manifest,
                                          const Data& data, const std::vector<std::string>& units,
                                          const Json& given, Json& resolved, Messages& messages);

}  // namespace plait::host
