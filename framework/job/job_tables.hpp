// The tables from which a job takes labels, constants and the values of parameters.
#pragma once

#include "framework/job/model_file.hpp"

namespace plait::host {

/// Makes a model that is read from text with no data, and notes in `options` what it wants of them
/// and what it took from tables. Throws `InputError`.
void outline_model(const Registry& registry, const JobFile& job, const ModelChoice& choice,
                   DataOptions& options);

/// The job with what its model took from tables in their place.
JobFile with_outline(JobFile job, const DataOptions& options);

/// The job's "parameters" with each table replaced by its values, and with all that is said of a
/// whole array or of one labelled entry put under the model's own names. Throws `InputError`.
Json plain_parameters(const JobFile& job, const Model& model, const Series& series,
                      Messages& messages);

}  // namespace plait::host
