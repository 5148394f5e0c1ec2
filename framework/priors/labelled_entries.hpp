// A job may speak of a whole array of parameters, or of one entry by its label. The model has a
// parameter for each row.
#pragma once

#include "framework/support/json.hpp"
#include "plait/toolkit/priors/parameter_arrays.hpp"

namespace plait::host {

/// A job's "parameters" with a key for each row that it says anything of. Keys of a panel's `units`
/// stay. Throws `InputError`.
Json by_rows(Json given, const std::vector<LabelledArray>& arrays,
             const std::vector<std::string>& units);

}  // namespace plait::host
