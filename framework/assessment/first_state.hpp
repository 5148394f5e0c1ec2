#pragma once

#include "framework/assessment/parameter_sample.hpp"
#include "framework/output/states.hpp"

namespace plait::host {

/// Warns if the mean of the first state, given the data, lies far out among draws from its law.
void check_first_state(const PreparedJob& prepared, const ParameterSample& sample,
                       const States& states, Messages& messages);

}  // namespace plait::host
