#pragma once

#include "plait/abi/context.hpp"

namespace plait {

/// For an algorithm that proposes states from a normal law. Fails the plugin's options if the state
/// is a label, or if a short simulation gives only whole numbers for one of its components. The
/// formula of a law of counts has values between them too, so the answer would be wrong unnoticed.
void require_continuous_states(const Context& context);

}  // namespace plait
