// What the filter of an augmented sampler conditions on: Z in Fearnhead and Meligkotsidou (2016).
#pragma once

#include <deque>
#include <string>

#include "plait/checkpoint.hpp"
#include "plait/plugin.hpp"
#include "pseudo_observation.hpp"

namespace plait {

/// What Z holds of one quantity.
enum class Held : std::uint8_t { nothing, pseudo_observation, value };

struct ConditioningChoice {
  /// Reads the options `condition_on`, `values`, `pseudo_observations`, `first_state` and
  /// `conjugate`. Throws `InputError` if a prior does not allow the choice.
  static ConditioningChoice read(Context& context);

  std::vector<Held> parameters;  ///< By term of the prior. A fixed one counts as a value.
  Held first_state = Held::nothing;
  bool conjugate = true;
};

/// The paper's extended state, with the noise that made the first state.
struct ExtendedState {
  std::vector<double> parameters;
  std::vector<double> noise;
  std::vector<double> path;

  void checkpoint(Archive& archive) {
    exchange(archive, "parameters", parameters);
    exchange(archive, "noise", noise);
    exchange(archive, "path", path);
  }
};

/// The law of Z, as a prior whose parameters and position are both Z; and the laws given Z.
///
/// Z lists the positions of the parameters that it holds by value, then the pseudo-observations of
/// parameters, then what it holds of the first state's noise.
class Conditioning final : public Implements<Prior> {
 public:
  Conditioning(const Problem& problem, ConditioningChoice choice);

  const ConditioningChoice& choice() const { return choice_; }

  View<const PriorTerm> terms() const override { return terms_; }
  std::size_t dimension() const override { return terms_.size(); }
  double constrain(View<const double> position, View<double> parameters) const override;
  void unconstrain(View<const double> parameters, View<double> position) const override;
  void draw_start(Random& random, View<double> position) const override;
  double cdf(std::size_t term, double value) const override;
  double quantile(std::size_t term, double probability) const override;

  /// Draws Z given the state.
  void observe(const ExtendedState& state, Random& random, View<double> z) const;

  /// The name of a parameter that this Z puts beyond `PseudoObservation::resolves`; or null.
  const char* unresolved(View<const double> z) const;

  // These list the pseudo-observed quantities in the order of Z, on their working scales.
  std::vector<std::size_t> observed_places() const;
  std::vector<double> working_values(const ExtendedState& state) const;
  std::vector<double> prior_variances() const;
  std::vector<double> noise_variances() const;
  void set_noise_variances(View<const double> variances);

  /// The rest is about the laws given this Z.
  void condition(View<const double> z);

  /// The values that Z holds, and a typical value of each other parameter.
  View<const double> typical_parameters() const { return typical_; }

  /// Overwrites the parameters that Z does not hold by value. Returns false if one fell outside its
  /// support, and was replaced.
  bool draw_parameters(Random& random, View<double> parameters) const;

  View<const ConditionalLaw> parameter_laws() const { return {laws_.data(), typical_.size()}; }
  View<const ConditionalLaw> noise_laws() const {
    return {laws_.data() + typical_.size(), laws_.size() - typical_.size()};
  }

 private:
  /// A noise, or a parameter that Z does not hold by value.
  struct Quantity {
    PseudoObservation observation;
    std::size_t index = 0;  ///< Among the parameters and then the noises.
    Held held = Held::nothing;
    std::size_t place = 0;  ///< In Z, unless nothing is held.
  };

  void add_term(const std::string& name);
  void add_quantity(PseudoObservation observation, std::size_t index, Held held,
                    const std::string& name);
  template <class Function>
  auto for_observed(Function function) const;
  void park(std::size_t term);
  double value_of(const Quantity& quantity, const ExtendedState& state) const;
  double constrain_values(View<const double> z, View<double> parameters) const;

  const Prior& prior_;
  ConditioningChoice choice_;
  std::vector<std::size_t> coordinates_;  ///< Of the job's position, for each value in Z.
  std::vector<double> parked_;  ///< A position at which the other parameters add only a constant.
  std::vector<Quantity> quantities_;
  std::vector<std::size_t> observed_;  ///< The quantities with a pseudo-observation.
  std::deque<std::string> names_;
  std::vector<PriorTerm> terms_;
  std::vector<double> typical_;
  std::vector<ConditionalLaw> laws_;
};

}  // namespace plait
