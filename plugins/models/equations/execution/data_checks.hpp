#pragma once

#include "optimisation/loaded_model.hpp"
#include "plait/abi/context.hpp"

namespace plait::equations {

/// Throws `InputError` if covariates are lacking, or an observation is one that its law can never
/// give. Data with no rows pass.
void check_data(const LoadedModel& model, Context& context);

}  // namespace plait::equations
