// What happens when a function gives NaN.
#pragma once

#include "execution/machine.hpp"
#include "optimisation/loaded_model.hpp"

namespace plait::equations {

/// A log-density may not be +infinity either.
enum class Output : std::uint8_t { values, log_density };

/// Whether any output may be a fault. It looks at the padding too, so it may be wrong to say so.
bool may_have_fault(const ConstBlock& outputs, Output kind);

/// Looks at each output of a finished call. A fault throws `std::runtime_error`: that particle is
/// run again with every value kept, so that the message can name the statement and what it read.
///
/// A density at a state that the model can never reach is no fault, and becomes -infinity.
void report_faults(const LoadedModel& model, const Function& function, Output kind,
                   const Surroundings& surroundings, const Invocation& call);

}  // namespace plait::equations
