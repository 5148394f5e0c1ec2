#pragma once

#include <optional>

#include "checking/checked_model.hpp"

namespace plait::equations {

/// factor * exp(exponent), where the factor reads no state.
struct Exponential {
  Term factor;
  Term exponent;
};

/// Finds that form through products, quotients and roots.
std::optional<Exponential> as_exponential(Term term);

/// The square of `residual` over that of `scale`. It is 0 for a residual of 0, whatever the scale.
Term standardised_square(Term residual, const Exponential& scale);

Term log_density(Law law, Term value, const Terms& arguments);

/// `block` rebuilt as a density. A statement that made a draw now gives that draw's term.
Function as_density(const Function& block, Substitution& known, const TermMap<Term>& terms,
                    Term total);

/// One law of one observation, in terms of the data and the state.
struct ObservedLaw {
  Term draw;    ///< As it stands in the checked block.
  Term counts;  ///< Whether its branch is taken, and its value is there.
  Term value;
  Terms arguments;
};

struct ObservationDensity {
  Function function;
  std::vector<ObservedLaw> laws;
};

ObservationDensity observation_density(const CheckedModel& model);

}  // namespace plait::equations
