// Which kind of pass an algorithm asks of its filter.
#pragma once

#include "plait/abi/filter.hpp"
#include "plait/options.hpp"

namespace plait {

/// Whether it draws parents anew, and so needs `TransitionDensity`.
inline bool relinks(PathMethod method) {
  return method == PathMethod::backward || method == PathMethod::ancestor;
}

/// The first of `choices` that the filter accepts. Otherwise throws an `InputError` at `option`,
/// with the filter's reason.
PathMethod choose_path_method(const Filter& filter, bool conditional,
                              std::initializer_list<PathMethod> choices, const Options& option);

/// The method of a free pass, for a sampler with the options `states` and `filter`.
PathMethod free_path_method(const Filter& filter, const Options& options);

/// Hands on the result of a conditional pass, and throws if it is -infinity, which a sound model
/// never makes it.
double with_reference_possible(double log_estimate);

/// "trace", "backward" or "ancestor", as a job writes them.
const char* path_method_name(PathMethod method);
PathMethod path_method_named(const Options& option);

}  // namespace plait
