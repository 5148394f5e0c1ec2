// Turns a model written once, as scalar maths, into vector code. `docs/plugins.md` is the guide.
//
// The maths is a struct template over its number type, which is `double`, `Pack` or, for
// `Derivatives`, a `Dual`. Its first members are the parameters, in the order of `parameters`. A
// state or a noise with one component is a `Real`, and one with more is a `std::array` of them.
//
//   template <class Real>
//   struct Walk {
//     Real step;
//
//     static constexpr std::array parameters = {Parameter{.name = "step", .lower = 0}};
//     static constexpr std::array states = {"x"};
//     static constexpr std::array observations = {"y"};
//
//     Real initial(const Row&, Real u) const { return u; }
//     Real transition(const Row&, Real x, Real u) const { return x + step * u; }
//     Real observation_log_density(const Row& row, Real x) const {
//       return normal_log_density(row.y[0], x, 1.0);
//     }
//   };
//
//   PLAIT_EXPORT(plait::ScalarModel<Walk>)
#pragma once

#include "plait/detail/scalar_capabilities.hpp"
#include "plait/detail/scalar_derivatives.hpp"
#include "plait/detail/scalar_linear.hpp"
#include "plait/detail/scalar_noise_form.hpp"
#include "plait/math/densities.hpp"
#include "plait/plugin.hpp"

namespace plait {
namespace detail {

/// The base of a model with the capabilities that it names, and with those that follow from them.
template <class Owner, class Runner, class... Capabilities>
auto scalar_base() {
  constexpr auto has = []<class Wanted>(std::type_identity<Wanted>) {
    return (std::is_same_v<Wanted, Capabilities> || ...);
  };
  using std::type_identity;
  if constexpr (!Runner::takes_noise && !has(type_identity<NoNoise>())) {
    return scalar_base<Owner, Runner, Capabilities..., NoNoise>();
  } else if constexpr (has(type_identity<Derivatives>()) && has(type_identity<LinearDynamics>()) &&
                       has(type_identity<LinearObservation>()) &&
                       !has(type_identity<LinearDerivatives>())) {
    return scalar_base<Owner, Runner, Capabilities..., LinearDerivatives>();
  } else if constexpr (Runner::takes_noise && has(type_identity<Derivatives>()) &&
                       !has(type_identity<NoiseForm>())) {
    return scalar_base<Owner, Runner, Capabilities..., NoiseForm, Steering>();
  } else {
    return type_identity<ModelOnLanes<Adapted<Owner, Runner, Capabilities>...>>();
  }
}

}  // namespace detail

/// Name each capability after the maths, as in `ScalarModel<Walk, TransitionDensity>`. If a
/// function that it needs is missing or misspelt, the plugin does not compile.
template <template <class> class Maths, class... Capabilities>
class ScalarModel final
    : public decltype(detail::scalar_base<ScalarModel<Maths, Capabilities...>,
                                          detail::ScalarRunner<Maths>, Capabilities...>())::type {
  using Runner = detail::ScalarRunner<Maths>;

 public:
  using Declared = Maths<double>;

  explicit ScalarModel(const Context& context) : runner_(context) {}
  /// This one can also warn.
  explicit ScalarModel(Context& context) : runner_(context) { Runner::check_gaps(context); }

  const Runner& runner() const { return runner_; }

  const ModelInfo& info() const override {
    static constexpr ModelInfo declared = Runner::info(Runner::initial_noise, Runner::noise);
    return declared;
  }

  bool derive(View<double> /*values*/) const override { return true; }

  void initial(const Parameters& parameters, const Row& when, const ConstBlock& noise,
               const Block& states) const override {
    runner_.each(
        parameters, when, states.count, [=](const auto& maths, const Row& row, auto lanes) {
          const auto move = [&](auto& u) { return Runner::first_state(maths, row, u); };
          lanes.template write<Runner::states>(
              states, Runner::driven_by(lanes.template read<Runner::initial_noise>(noise), move));
        });
  }

  void transition(const Parameters& parameters, const Row& when, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override {
    runner_.each(parameters, when, states.count,
                 [=](const auto& maths, const Row& row, auto lanes) {
                   const auto x = Runner::before_move(lanes, previous);
                   const auto move = [&](auto& u) { return Runner::next_state(maths, row, x, u); };
                   lanes.template write<Runner::states>(
                       states, Runner::driven_by(lanes.template read<Runner::noise>(noise), move));
                 });
  }

  void observation_log_density(const Parameters& parameters, const Row& when,
                               const ConstBlock& states, double* log_densities) const override {
    runner_.weigh(parameters, when, states, log_densities);
  }

 private:
  Runner runner_;
};

/// For a model that needs an unknown number of draws, such as an epidemic in continuous time.
/// `Simulator` is a plain struct of doubles, whose `initial` and `transition` take a `Random&` in
/// place of noise. It runs a particle at a time.
template <class Simulator, class... Capabilities>
using SimulatorModel =
    ScalarModel<detail::ForAnyNumber<Simulator>::template Maths, Capabilities...>;

}  // namespace plait
