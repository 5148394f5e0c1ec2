#pragma once

#include <memory>

#include "plait/abi/places.hpp"

namespace plait {

/// Stands in where `Places::with_local_parameters` gives null. It moves the whole model once for
/// each set of values that some places read, and keeps those places' states.
std::unique_ptr<LocalParameters> make_repeated_moves(const Model& model, std::size_t partition,
                                                     View<const double> parameters,
                                                     View<const std::size_t> sources);

}  // namespace plait
