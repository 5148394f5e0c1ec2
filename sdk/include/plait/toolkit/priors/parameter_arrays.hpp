// A model's parameters as arrays with labels. It has a `Parameter` for each row of those.
#pragma once

#include "plait/abi/model.hpp"
#include "plait/toolkit/text/labels.hpp"

namespace plait {

std::vector<std::string> row_names(const LabelledArray& array);

/// Those that the model declares, or else one for each of its parameters.
std::vector<LabelledArray> parameter_arrays(const Model& model);

/// The array or the row that a job's key names; or else one with no axes.
LabelledArray array_or_row(const std::string& key, const std::vector<LabelledArray>& arrays);

/// For each parameter, the labels of its entries; or none if they are only numbered.
std::vector<std::vector<std::string>> entry_labels(const Model& model);

}  // namespace plait
