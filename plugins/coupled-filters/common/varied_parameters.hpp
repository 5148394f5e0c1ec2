// For samplers that evaluate the likelihood at values of their own choosing.
#pragma once

#include <vector>

#include "plait/abi/model.hpp"
#include "plait/options.hpp"

namespace plait {

/// A value of the parameters that can change on its own.
struct VariedTerm {
  std::size_t index = 0;  ///< Among the prior's terms.
  std::string name;
  double lower = -infinity;  ///< The model's bounds, which a prior does not narrow.
  double upper = infinity;

  /// Throws an `InputError` at `option` unless the model allows the value.
  void check(double value, const Options& option) const;
};

/// The terms that a name or a list of names means, fixed or free: "rate" is every entry of that
/// vector. An absent option means those that are free, or all if none is, but never the entries of
/// a simplex. Throws `InputError` if a name is unknown or in a simplex, or if there is no term.
std::vector<VariedTerm> varied_terms(const Problem& problem, const Options& names);

}  // namespace plait
