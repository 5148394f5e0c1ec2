#pragma once

#include "analysis/law_densities.hpp"
#include "checking/checked_model.hpp"

namespace plait::equations {

/// `block` rebuilt as a density. A statement that made a draw now gives that draw's term.
Function as_density(const Function& block, Substitution& known, const TermMap<Term>& terms,
                    Term total);

/// One law of one observation, in terms of the data and the state.
struct ObservedLaw {
  Term draw;    ///< As it stands in the checked block.
  Term counts;  ///< Whether its branch is taken, and its value is there.
  Term value;
  Form form;  ///< For an entry of a `multi_normal`, its law given the earlier ones.
  Term censoring;
  Outcome joint;  ///< All the values, where `form` is still the law of a vector.
};

struct ObservationDensity {
  Function function;
  std::vector<ObservedLaw> laws;
  /// The terms of the sum, each with a draw of the statement that gave it.
  std::vector<std::pair<Term, Term>> addends;
};

ObservationDensity observation_density(const CheckedModel& model);

/// The observations' density on a row with nothing missing. There the factors of a covariance may
/// read only parameters. It has no outputs if the model has no covariance.
Function on_whole_rows(const CheckedModel& model, const Function& density);

}  // namespace plait::equations
