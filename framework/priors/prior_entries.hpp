// From the "parameters" of a job to a flat list: the model's defaults filled in, the parameters
// that only priors read added, and those of a panel's units written out.
#pragma once

#include <memory>
#include <optional>

#include "framework/support/json.hpp"
#include "plait/abi/model.hpp"

namespace plait::host {

struct PriorEntry {
  Parameter parameter;  ///< Its name is `*name`.
  /// As the job's key: "r", or "r[London]" for one unit's.
  std::shared_ptr<const std::string> name;
  std::string stem;  ///< The name without a unit.
  /// Its place among the model's parameters. It has none if only priors read it.
  std::optional<std::size_t> in_model;
  std::optional<std::size_t> unit;  ///< None if it is shared.
  std::size_t first_term = 0;
  std::shared_ptr<const Json> given;  ///< A number, a prior, or a list of those.
  std::string location;
  std::vector<std::string> labels;  ///< Of its last index, if that runs over a dimension.

  /// "r", "rate[2]", "r[London]" or "rate[London,2]"; or "R[3][1]" if its default is "lkj".
  std::string term_name(std::size_t index) const;

  /// What `term`, such as "K" or "rate[2]", is called in this entry's unit.
  std::string in_own_unit(const std::string& term) const;
};

/// The shared parameters in the model's order, the added ones, and then each parameter's units.
/// `resolved` gets the job's entries with their defaults. Throws `InputError`.
std::vector<PriorEntry> list_prior_entries(View<const Parameter> parameters, const Json& given,
                                           const std::vector<std::string>& units, Json& resolved);

/// Whether the model's own prior of a parameter names another.
bool default_names_another(const Parameter& parameter);

}  // namespace plait::host
