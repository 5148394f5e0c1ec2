// The blocks that only declare names: `parameters`, `covariates` and `counters`.
#pragma once

#include "checking/checked_model.hpp"
#include "checking/expressions.hpp"

namespace plait::equations {

/// Each value of a parameter becomes a leaf, numbered in the order of the result.
std::vector<DeclaredParameter> declare_parameters(Scope& scope, const Tree& body);

/// The places of the parameters that a prior reads, and that the likelihood does not.
std::vector<std::size_t> prior_only_parameters(const CheckedModel& model);

/// Declares the names of a list, with no values yet.
void declare_names(Scope& scope, const Tree& body, Role role);

/// Lists the model's arrays, and the labels of all entries but the hidden states.
void record_labels(Scope& scope, CheckedModel& model);

/// Refuses more than `limits::names` of something, such as "states".
void check_name_count(const Scope& scope, Span where, std::size_t count, const std::string& what);

}  // namespace plait::equations
