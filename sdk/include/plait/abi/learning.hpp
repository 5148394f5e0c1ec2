// Parameters inside the particles, and what a filter needs to move them there (Fearnhead and
// Meligkotsidou, 2016, section 3.2).
#pragma once

#include "plait/abi/conjugacy.hpp"

namespace plait {

/// A few sums over a path that hold all it says of the parameters (Storvik, 2002; Fearnhead, 2002).
/// They leave out the law of the first state.
class SufficientStatistics : public Extension<SufficientStatistics> {
 public:
  static constexpr const char* id = "sufficient-statistics/1";

  /// The sums so far, and how many moves and observed rows went into them.
  struct Sums {
    ConstBlock values;
    double moves = 0;
    double observed = 0;
  };

  virtual std::size_t statistics() const = 0;

  /// The likelihood's form in the parameter at this place: `normal`, `scale` or `none`. Unless it
  /// is `none`, whether `derive` succeeds must not depend on that parameter.
  virtual ConjugateForm conjugacy(std::size_t parameter) const = 0;

  /// Whether the law of the first state depends on it. It can then be learnt only if the model has
  /// `TransitionDensity`, `InverseTransition` and no derived values.
  virtual bool shapes_first_state(std::size_t parameter) const = 0;

  /// Adds a row, observed or not, to sums that start at 0.
  virtual void accumulate(const Row& row, const ConstBlock& previous, const ConstBlock& states,
                          const Block& sums) const = 0;

  /// Writes a and b of one parameter's likelihood, given the others. It reads no derived value.
  virtual void likelihood(std::size_t parameter, const Parameters& parameters, const Sums& sums,
                          const Block& coefficients) const = 0;
};

/// The law of a quantity given what a filter conditions on: a density in this form, cut to (lower,
/// upper).
struct ConditionalLaw {
  ConjugateForm form = ConjugateForm::none;
  double a = 0;
  double b = 0;
  double lower = -infinity;
  double upper = infinity;
  bool known = false;  ///< The filter conditions on the value itself. For a noise, it is a.
};

/// Offered by the model that an augmented sampler hands to its filter. One chain owns that model.
/// Its state is that of the user's model and then a label, which stands for a particle's own
/// parameters and the noise of its first state. Any `SufficientStatistics` are the user's model's.
class ParticleParameters : public Extension<ParticleParameters> {
 public:
  static constexpr const char* id = "particle-parameters/1";

  struct Values {
    Block parameters;  ///< Derived values included.
    Block noise;
  };

  virtual const Model& users_model() const = 0;

  /// One for each value of the parameters, and one for each noise. Only a and b ever change.
  virtual View<const ConditionalLaw> parameter_laws() const = 0;
  virtual View<const ConditionalLaw> noise_laws() const = 0;

  /// A copy of what the labels of a whole generation stand for, which the caller may change.
  virtual Values open(const ConstBlock& states) const = 0;

  /// Keeps the changes, derives values from them and relabels the generation. Earlier labels are
  /// void, so a path's parameters are those of its last row.
  virtual void commit(const Block& states) const = 0;
};

}  // namespace plait
