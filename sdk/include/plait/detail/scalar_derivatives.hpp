// The capability `Derivatives`, in terms of a model's scalar maths. See `plait/scalar_model.hpp`.
#pragma once

#include <vector>

#include "plait/abi/derivatives.hpp"
#include "plait/detail/directions.hpp"
#include "plait/detail/scalar_capabilities.hpp"
#include "plait/math/tape.hpp"

namespace plait::detail {

/// A number within as many `Dual`s as make it a `Real`, with these slopes from the outermost.
template <class Real, class Base>
Real nested(const Base& number, double slope = 0, double next_slope = 0) {
  if constexpr (std::is_same_v<Real, Base>) {
    return number;
  } else {
    return {nested<typename Real::Slope>(number, next_slope), slope};
  }
}

/// A model's maths on a cleared tape, whose inputs are the parameters. `Outer` is the tape's
/// number, perhaps within some `Dual`s.
template <class Runner, class Outer = Tape<double>::Real>
class TapedMaths {
 public:
  using Real = Tape<double>::Real;
  static constexpr std::size_t parameter_count = Runner::Declared::parameters.size();

  TapedMaths(const Runner& runner, const double* parameters)
      : inputs_(inputs<parameter_count>(parameters)),
        maths(runner.template with<Outer>(
            [&](std::size_t k) { return nested<Outer>(component(inputs_, k)); })),
        mark_(tape.mark()) {}

  template <std::size_t size>
  Components<Real, size> inputs(const double* values) {
    return components_from<Real, size>([&](std::size_t k) { return tape.input(values[k]); });
  }

  template <std::size_t size>
  void write_derivatives(const Components<Real, size>& of, double* derivatives) const {
    for (std::size_t k = 0; k != size; ++k) derivatives[k] = tape.derivative(component(of, k));
  }

  /// Sweeps back as far as the maths, whose later members may be computed from the parameters.
  void sweep_row() { tape.sweep(mark_); }

  /// Call it last.
  void add_gradient(double* by_parameters) {
    tape.sweep();
    for (std::size_t k = 0; k != parameter_count; ++k)
      by_parameters[k] += tape.derivative(component(inputs_, k));
  }

  Tape<double>& tape = Tape<double>::cleared();

 private:
  Components<Real, parameter_count> inputs_;

 public:
  const typename Runner::template On<Outer> maths;

 private:
  std::size_t mark_;
};

template <class Owner, class Runner>
class Adapted<Owner, Runner, Derivatives> : public AdaptedBase<Owner, Runner, Derivatives> {
  static_assert(!Runner::simulates, "Derivatives needs a model that is a template over Real.");

 public:
  double follow(const double* parameters, View<const Row> rows, const double* noise,
                const Derivatives::Results& results) const override {
    if (results.by_parameters == nullptr) return plainly(parameters, rows, noise, results.path);
    if constexpr (parameter_count > 0 && parameter_count <= most_directions) {
      if (results.by_noise == nullptr || !Runner::takes_noise)
        return forward(parameters, rows, noise, results);
    }
    return backward(parameters, rows, noise, results);
  }

 private:
  static constexpr std::size_t parameter_count = Runner::Declared::parameters.size();
  static constexpr std::size_t width = Runner::states;
  /// Beyond this many, a tape is the quicker.
  static constexpr std::size_t most_directions = 3 * Pack::size;

  /// Where a row's noise starts.
  static std::size_t noise_place(std::size_t row) {
    return row == 0 ? 0 : Runner::initial_noise + (row - 1) * Runner::noise;
  }

  template <class Real, std::size_t size>
  static Components<Real, size> constants(const double* values) {
    return components_from<Real, size>([&](std::size_t k) { return values[k]; });
  }

  /// Writes the path unless it is null. If it `weighs`, it returns the sum of the observations'
  /// log-densities, and stops where that is no longer finite.
  template <class Real, bool weighs = true>
  static Real walk(const typename Runner::template On<Real>& maths, View<const Row> rows,
                   const double* noise, double* path) {
    Real sum = 0.0;
    if (rows.empty()) return sum;
    Components<Real, width> state =
        Runner::first_state(maths, rows[0], constants<Real, Runner::initial_noise>(noise));
    for (std::size_t t = 0;;) {
      if (path != nullptr) {
        for (std::size_t k = 0; k < width; ++k) path[t * width + k] = plain(component(state, k));
      }
      if (weighs && rows[t].observed) sum += maths.observation_log_density(rows[t], state);
      if (++t == rows.size() || !std::isfinite(plain(sum))) return sum;
      state = Runner::next_state(maths, rows[t], Runner::with_counters_reset(state),
                                 constants<Real, Runner::noise>(noise + noise_place(t)));
    }
  }

  static double plain(double number) { return number; }
  static double plain(const Differentiable auto& number) { return number.value; }

  [[gnu::flatten]] double plainly(const double* parameters, View<const Row> rows,
                                  const double* noise, double* path) const {
    return walk<double>(this->run().template at<double>({parameters, 0}), rows, noise, path);
  }

  /// One pass, with a lane for each parameter.
  [[gnu::flatten]] double forward(const double* parameters, View<const Row> rows,
                                  const double* noise, const Derivatives::Results& results) const {
    using Slope = Directions<parameter_count>;
    using Real = Dual<double, Slope>;
    const auto maths = this->run().template with<Real>(
        [&](std::size_t k) { return Real(parameters[k], Slope::along(k)); });
    const Real sum = walk<Real>(maths, rows, noise, results.path);
    for (std::size_t k = 0; k != parameter_count; ++k) results.by_parameters[k] = sum.slope[k];
    return sum.value;
  }

  /// Finds the path in plain numbers, and then records and sweeps a row at a time from the last. So
  /// the tape stays in the cache, however long the series is.
  [[gnu::flatten]] double backward(const double* parameters, View<const Row> rows,
                                   const double* noise, const Derivatives::Results& results) const {
    static thread_local std::vector<double> own_path;
    if (results.path == nullptr) own_path.resize(rows.size() * width);
    double* const path = results.path != nullptr ? results.path : own_path.data();
    walk<double, false>(this->run().template at<double>({parameters, 0}), rows, noise, path);

    TapedMaths<Runner> taped(this->run(), parameters);
    std::array<double, width> by_state{};
    double sum = 0;
    // Gives the weights of a row's state to what led to it.
    const auto pull_back = [&]<std::size_t size>(std::size_t t, auto move) {
      const auto u = taped.template inputs<size>(noise + noise_place(t));
      const Components<Tape<double>::Real, width> state = move(u);
      if (rows[t].observed) {
        const Tape<double>::Real term = taped.maths.observation_log_density(rows[t], state);
        // A pass forward would end at this row, and never meet a later fault.
        sum = std::isfinite(term.value) ? sum + term.value : term.value;
        taped.tape.weigh(term, 1);
      }
      for (std::size_t k = 0; k < width; ++k) taped.tape.weigh(component(state, k), by_state[k]);
      taped.sweep_row();
      if (results.by_noise != nullptr)
        taped.template write_derivatives<size>(u, results.by_noise + noise_place(t));
    };
    for (std::size_t t = rows.size(); t-- > 1;) {
      const auto before = taped.template inputs<width>(path + (t - 1) * width);
      pull_back.template operator()<Runner::noise>(t, [&](const auto& u) {
        return Runner::next_state(taped.maths, rows[t], Runner::with_counters_reset(before), u);
      });
      taped.template write_derivatives<width>(before, by_state.data());
    }
    if (!rows.empty()) {
      pull_back.template operator()<Runner::initial_noise>(
          0, [&](const auto& u) { return Runner::first_state(taped.maths, rows[0], u); });
    }
    std::fill_n(results.by_parameters, parameter_count, 0);
    taped.add_gradient(results.by_parameters);
    return sum;
  }
};

}  // namespace plait::detail
