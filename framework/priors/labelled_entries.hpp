// A job may speak of a whole array of parameters, or of one entry by its label. The model has a
// parameter for each row.
#pragma once

#include "framework/support/json.hpp"
#include "plait/abi/model.hpp"
#include "plait/toolkit/text/labels.hpp"

namespace plait::host {

/// Those that the model declares, or else one for each of its parameters.
std::vector<LabelledArray> parameter_arrays(const Model& model);

/// The array or the row that a job's key names; or else one with no axes.
LabelledArray array_or_row(const std::string& key, const std::vector<LabelledArray>& arrays);

/// For each parameter, the labels of its entries; or none if they are only numbered.
std::vector<std::vector<std::string>> entry_labels(const Model& model);

/// A job's "parameters" with a key for each row that it says anything of. Keys of a panel's `units`
/// stay. Throws `InputError`.
Json by_rows(Json given, const std::vector<LabelledArray>& arrays,
             const std::vector<std::string>& units);

}  // namespace plait::host
