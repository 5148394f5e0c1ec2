// The capabilities `NoiseForm` and `Steering`, in terms of a model's scalar maths. Each derivative
// takes a pass on nested `Dual`s, so a Hessian's cost grows as the square of the inputs.
#pragma once

#include "plait/abi/noise_form.hpp"
#include "plait/abi/steering.hpp"
#include "plait/detail/scalar_derivatives.hpp"
#include "plait/plugin.hpp"

namespace plait::detail {

template <class Runner>
class ScalarEvaluator final : public Implements<NoiseForm::Evaluator> {
  using Part = NoiseForm::Part;
  using Output = NoiseForm::Output;

 public:
  ScalarEvaluator(const Runner& runner, const NoiseForm::Shape& shape, View<const Row> rows)
      : runner_(runner), shape_(shape), rows_(rows) {}

  void bind(const double* parameters) override { parameters_ = parameters; }

  void step(Part part, std::size_t place, const double* inputs, double* states) override {
    const auto values = values_of<double>(runner_.template at<double>({parameters_, 0}), part,
                                          place, [&](std::size_t k) { return inputs[k]; });
    std::ranges::copy(values, states);
  }

  void evaluate(Part part, Output output, std::size_t first, const ConstBlock& inputs,
                const Block& results) override {
    const auto by = [&]<class Real>(std::type_identity<Real> /*number*/) {
      const auto maths = runner_.template with<Real>([&](std::size_t k) { return parameters_[k]; });
      for (std::size_t i = 0; i < results.count; ++i) {
        expand<Real, double>(
            maths, part, output, first + i, [&](std::size_t k) { return inputs[k][i]; },
            [&](std::size_t k, double result) { results[k][i] = result; });
      }
    };
    if (output == Output::values) return by(std::type_identity<double>());
    if (output == Output::slopes) return by(std::type_identity<Dual<double>>());
    if (output != Output::scales) by(std::type_identity<Dual<Dual<double>>>());
  }

  void pull_back(Part part, Output output, const ConstBlock& inputs, const ConstBlock& weights,
                 double* by_parameters, const Block& by_inputs) override {
    using Taped = Tape<double>::Real;
    using Real = Dual<Dual<Taped>>;
    TapedMaths<Runner, Real> taped(runner_, parameters_);
    std::array<Taped, most_inputs + width> given;
    for (std::size_t i = 0; i < weights.count; ++i) {
      for (std::size_t k = 0; k < inputs.components; ++k) given[k] = taped.tape.input(inputs[k][i]);
      expand<Real, Taped>(
          taped.maths, part, output, i, [&](std::size_t k) { return given[k]; },
          [&](std::size_t k, const Taped& result) { taped.tape.weigh(result, weights[k][i]); });
      taped.sweep_row();
      for (std::size_t k = 0; k < by_inputs.components; ++k)
        by_inputs[k][i] = taped.tape.derivative(given[k]);
    }
    taped.add_gradient(by_parameters);
  }

 private:
  static constexpr std::size_t width = Runner::states;
  static constexpr std::size_t most_inputs = width + std::max(Runner::initial_noise, Runner::noise);

  /// An observation has only the first.
  template <class Real, class Input>
  std::array<Real, width> values_of(const typename Runner::template On<Real>& maths, Part part,
                                    std::size_t place, Input input) const {
    const auto noise = [&](std::size_t k) { return input(width + k); };
    Components<Real, width> state = components_from<Real, width>(input);
    std::array<Real, width> values;
    values.fill(0.0);
    if (part >= Part::observation) {
      if (rows_[place].observed) values[0] = maths.observation_log_density(rows_[place], state);
      return values;
    }
    state = part == Part::initial
                ? Runner::first_state(maths, rows_[0],
                                      components_from<Real, Runner::initial_noise>(noise))
                : Runner::next_state(maths, rows_[place + 1], Runner::with_counters_reset(state),
                                     components_from<Real, Runner::noise>(noise));
    for (std::size_t k = 0; k < width; ++k) values[k] = component(state, k);
    return values;
  }

  /// The part of a nested number that is its derivative of this order.
  template <class Base, class Real>
  static Base derivative(const Real& number, int order) {
    if constexpr (std::is_same_v<Real, Base>) {
      return number;
    } else {
      return derivative<Base>(order > 0 ? number.slope : number.value, order - 1);
    }
  }

  /// Calls `take(k, result)` for each result of an output. `Real` is `Base` in enough `Dual`s.
  template <class Real, class Base, class Input, class Take>
  void expand(const typename Runner::template On<Real>& maths, Part part, Output output,
              std::size_t place, Input input, Take take) const {
    const bool is_move = part < Part::observation;
    const NoiseForm::Pattern& pattern = !is_move                ? shape_.observation
                                        : part == Part::initial ? shape_.initial
                                                                : shape_.transition;
    const auto along = [&](std::size_t outer, std::size_t inner) {
      return values_of<Real>(maths, part, place, [&](std::size_t k) {
        return nested<Real>(input(k), k == outer ? 1 : 0, k == inner ? 1 : 0);
      });
    };
    const std::size_t count = is_move ? width : 1;
    if (output == Output::values) {
      const auto values = along(most_inputs, most_inputs);
      for (std::size_t k = 0; k < count; ++k) take(k, derivative<Base>(values[k], 0));
    }
    // The pattern of slopes is dense, and goes a column at a time.
    for (std::size_t k = 0; output == Output::slopes && k < pattern.slopes.size(); k += count) {
      const auto values = along(pattern.slopes[k].column, most_inputs);
      for (std::size_t i = 0; i < count; ++i) take(k + i, derivative<Base>(values[i], 1));
    }
    for (std::size_t k = 0; output > Output::slopes && k < pattern.curvatures.size(); ++k) {
      const auto [row, column] = pattern.curvatures[k];
      const auto values = along(row, column);
      Base sum = is_move ? Base(0.0) : derivative<Base>(values[0], 2);
      for (std::size_t i = 0; is_move && i < width; ++i)
        sum += input(width + pattern.noises + i) * derivative<Base>(values[i], 2);
      // A heavy tail curves upward, and its size is then the best guess of the information.
      const bool turns = output == Output::information && (row != column || sum < 0.0);
      take(k, turns ? -sum : sum);
    }
  }

  const Runner& runner_;
  const NoiseForm::Shape& shape_;
  View<const Row> rows_;
  const double* parameters_ = nullptr;
};

template <class Owner, class Runner>
class Adapted<Owner, Runner, NoiseForm> : public AdaptedBase<Owner, Runner, NoiseForm> {
  static_assert(!Runner::simulates, "NoiseForm needs a model that is a template over Real.");

 public:
  const NoiseForm::Shape& shape() const override {
    constexpr bool is_linear = std::is_base_of_v<LinearDynamics, Owner>;
    static const Dense initial(Runner::states, Runner::states, Runner::initial_noise, is_linear);
    static const Dense transition(Runner::states, 0, Runner::noise, is_linear);
    static const Dense observation(1, 0, 0, false);
    static const NoiseForm::Shape whole = {initial.pattern, transition.pattern, observation.pattern,
                                           /*is_tame=*/true};
    return whole;
  }

  std::size_t steps(const Row& /*row*/) const override { return 1; }

  NoiseForm::Evaluator* evaluator(View<const Row> rows) const override {
    return new ScalarEvaluator<Runner>(this->run(), shape(), rows);
  }

 private:
  struct Dense {
    Dense(std::uint32_t values, std::uint32_t first_input, std::size_t noises, bool is_linear) {
      for (std::uint32_t input = first_input; input < Runner::states + noises; ++input) {
        for (std::uint32_t k = 0; k < values; ++k) slopes.push_back({k, input});
        for (std::uint32_t k = first_input; !is_linear && k <= input; ++k)
          curvatures.push_back({input, k});
      }
      // The maths cannot be counted, so this is what a small model takes.
      const double work = 20 * static_cast<double>(Runner::states + noises);
      pattern = {noises, noises, slopes, curvatures, is_linear, work};
    }

    std::vector<NoiseForm::Entry> slopes;
    std::vector<NoiseForm::Entry> curvatures;
    NoiseForm::Pattern pattern;
  };
};

template <class Owner, class Runner>
class Adapted<Owner, Runner, Steering> : public AdaptedBase<Owner, Runner, Steering> {
 public:
  void steered_step(const Parameters& parameters, const Row& row, std::size_t /*step*/,
                    const ConstBlock& previous, const ConstBlock& controls,
                    const Block& results) const override {
    const Model& model = static_cast<const Owner&>(*this);
    const Block states = {results.data, Runner::states, results.count, results.stride};
    if (row.index == 0) {
      model.initial(parameters, row, controls, states);
    } else {
      model.transition(parameters, row, previous, controls, states);
    }
    std::fill_n(results[Runner::states], padded(results.count), 0.0);
  }

  bool needs_keys() const override { return false; }
  bool has_exact_form() const override { return true; }
};

}  // namespace plait::detail
