// Runs a simulator, written once as a template, on many particles at a time.
// `docs/simulators.md` is the guide.
//
// The struct is that of `plait/scalar_model.hpp`, but `initial` and `transition` take `Streams&`
// in place of noise, and in those two `Real` is a `Tile`.
//
//   template <class Real>
//   struct Deaths {
//     Real rate;
//
//     static constexpr std::array parameters = {Parameter{.name = "rate", .lower = 0}};
//     static constexpr std::array states = {"alive"};
//     static constexpr std::array observations = {"seen"};
//
//     Real initial(const Row&, Streams& random) const { return draw_poisson(random, 500); }
//     Real transition(const Row& row, Real alive, Streams& random) const {
//       return draw_binomial(random, alive, exp(-rate * row.elapsed));
//     }
//     Real observation_log_density(const Row& row, Real alive) const {
//       return binomial_log_density(row.y[0], alive, 0.1);
//     }
//   };
//
//   PLAIT_EXPORT(plait::VectorSimulator<Deaths>)
#pragma once

#include "plait/covariates.hpp"
#include "plait/math/flows.hpp"
#include "plait/math/further_densities.hpp"
#include "plait/math/steps.hpp"
#include "plait/scalar_model.hpp"

namespace plait {

template <WithTile A>
Tile normal_cdf(const A& a) {
  return Tile::map([](const Pack& x) { return normal_cdf(x); }, a);
}

/// Its capabilities may be those that take no noise: `ObservationSimulator`, `TransitionDensity`,
/// `PathDensity` and `LookAhead`.
template <template <class> class Maths, class... Capabilities>
class VectorSimulator final
    : public detail::ModelOnLanes<detail::Adapted<VectorSimulator<Maths, Capabilities...>,
                                                  detail::ScalarRunner<Maths>, Capabilities>...> {
  using Runner = detail::ScalarRunner<Maths>;
  using State = Components<Tile, Runner::states>;

 public:
  using Declared = Maths<double>;

  explicit VectorSimulator(Context& context) : runner_(context) { Runner::check_gaps(context); }

  const Runner& runner() const { return runner_; }

  const ModelInfo& info() const override {
    static constexpr ModelInfo declared = Runner::info(1, 1);
    return declared;
  }

  bool derive(View<double> /*values*/) const override { return true; }

  void initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
               const Block& states) const override {
    by_tile(parameters, noise, states, [&](const auto& maths, std::size_t, Streams& random) {
      return maths.initial(row, random);
    });
  }

  void transition(const Parameters& parameters, const Row& row, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override {
    by_tile(parameters, noise, states, [&](const auto& maths, std::size_t first, Streams& random) {
      State x;
      for (std::size_t k = 0; k < Runner::states; ++k) {
        detail::component(x, k) = Tile::load(previous[k] + first, random.count());
      }
      return maths.transition(row, Runner::with_counters_reset(x), random);
    });
  }

  void observation_log_density(const Parameters& parameters, const Row& row,
                               const ConstBlock& states, double* log_densities) const override {
    runner_.weigh(parameters, row, states, log_densities);
  }

 private:
  /// Writes `move(maths, first, random)` for tiles of nearly equal size that cover the states.
  template <class Move>
  void by_tile(const Parameters& parameters, const ConstBlock& noise, const Block& states,
               Move move) const {
    const std::size_t tiles = states.count / (Tile::capacity + 1) + 1;
    const std::size_t size = std::min(padded((states.count + tiles - 1) / tiles), Tile::capacity);
    for (std::size_t first = 0; first < states.count; first += size) {
      const std::size_t count = std::min(size, states.count - first);
      const auto maths = runner_.template with<Tile>([&](std::size_t k) {
        if (parameters.stride == 0) return Tile(parameters.data[k]);
        return Tile::load(parameters.data + k * parameters.stride + first, count);
      });
      Streams random(noise[0] + first, count);
      const State moved = move(maths, first, random);
      for (std::size_t k = 0; k < Runner::states; ++k) {
        const Tile& values = detail::component(moved, k);
        // The state of one particle may have no padding.
        if (count == 1) {
          states[k][first] = values[0];
        } else {
          values.store(states[k] + first, count);
        }
      }
    }
  }

  Runner runner_;
};

}  // namespace plait
