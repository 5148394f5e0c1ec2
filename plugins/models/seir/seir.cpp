// A stochastic SEIR epidemic with seasonal transmission, in Euler-multinomial steps with gamma
// noise (Bretó, He, Ionides and King, 2009).
#include "plait/abi/draft/early_rejection.hpp"
#include "plait/toolkit/modelling/count_bound.hpp"
#include "plait/vector_simulator.hpp"

namespace plait {
namespace {

struct Clock {
  explicit Clock(const Context& context)
      : step(Options(context)["step"].number()), period(Options(context)["period"].number()) {
    for (const Row& row : context.problem().data->rows) {
      if (row.elapsed > 1e5 * step) {
        Options(context)["step"].fail(
            "two rows are more than 100,000 steps apart. Give it in the unit of the data's times.");
      }
      if (!row.observed) continue;
      if (row.y[0] < 0 || row.y[0] != std::floor(row.y[0])) {
        throw InputError("data, row " + std::to_string(row.index + 1) +
                         ": model \"seir\" observes counts, which are whole numbers from 0. "
                         "Write NA where one is unknown.");
      }
      if (row.index == 0 && row.y[0] > 0) {
        throw InputError(
            "data.start: model \"seir\" counts the cases since the row before, so it must start "
            "before the first row. Give the time at which the first row's count began.");
      }
    }
  }

  double step;
  double period;
};

template <class Real>
struct Seir {
  using Settings = Clock;
  using State = std::array<Real, 5>;

  const Settings& clock;
  Real reproduction, amplitude, peak, latent_period, infectious_period, turnover, waning, imports;
  Real noise_sd, reporting, dispersion, population, initial_susceptible, initial_infected;

  static constexpr const char* unit = R"({"prior": "uniform", "lower": 0, "upper": 1})";
  /// The bounds are open, and these let in 0 and 1 themselves.
  static constexpr double from_zero = -std::numeric_limits<double>::denorm_min();
  static constexpr double up_to_one = 1 + std::numeric_limits<double>::epsilon();
  static constexpr std::array parameters = {
      Parameter{"reproduction", 0, infinity, R"({"prior": "log-normal", "mean": 1, "sd": 1})"},
      Parameter{"amplitude", from_zero, 1, unit},
      Parameter{"peak", -1, 1, R"({"prior": "uniform", "lower": -0.5, "upper": 0.5})"},
      Parameter{"latent_period", 0},
      Parameter{"infectious_period", 0},
      Parameter{"turnover", from_zero, infinity, "0"},
      Parameter{"waning", from_zero, infinity, "0"},
      Parameter{"imports", from_zero, infinity, "0"},
      Parameter{"noise_sd", from_zero, infinity, "0"},
      Parameter{"reporting", 0, up_to_one, unit},
      Parameter{"dispersion", from_zero, infinity, R"({"prior": "exponential", "rate": 5})"},
      Parameter{"population", 1},
      Parameter{"initial_susceptible", 0, up_to_one, unit},
      Parameter{"initial_infected", 0, infinity, R"({"prior": "log-normal", "mean": 2, "sd": 2})"}};
  static constexpr std::array states = {"susceptible", "exposed", "infectious", "recovered",
                                        "onsets"};
  static constexpr std::array counters = {"onsets"};
  static constexpr std::array observations = {"cases"};

  /// Each count is drawn, so that the likelihood is smooth in the parameters.
  State initial(const Row& /*row*/, Streams& random) const {
    const Real all = round(population);
    const Real infected = draw_binomial(random, all, min(initial_infected / all, 1));
    const Real exposed =
        draw_binomial(random, infected, 1 / (1 + infectious_period / latent_period));
    const Real susceptible = draw_binomial(random, all - infected, initial_susceptible);
    return {susceptible, exposed, infected - exposed, all - infected - susceptible, 0};
  }

  /// Each death is replaced by a susceptible birth, so the population is constant.
  State transition(const Row& row, State x, Streams& random) const {
    auto& [susceptible, exposed, infectious, recovered, onsets] = x;
    for (const auto [time, dt] : Substeps(row, clock.step)) {
      const Real force =
          transmission(time, dt) * (infectious + imports) * draw_gamma_noise(random, noise_sd, dt);
      const auto [infections] = draw_euler_multinomial(random, susceptible, {force}, dt);
      const auto [ill, dead_exposed] =
          draw_euler_multinomial(random, exposed, {1 / latent_period, turnover}, dt);
      const auto [well, dead_infectious] =
          draw_euler_multinomial(random, infectious, {1 / infectious_period, turnover}, dt);
      const auto [renewed] = draw_euler_multinomial(random, recovered, {waning + turnover}, dt);
      susceptible += dead_exposed + dead_infectious + renewed - infections;
      exposed += infections - ill - dead_exposed;
      infectious += ill - well - dead_infectious;
      recovered += well - renewed;
      onsets += ill;
    }
    return x;
  }

  Real observation_log_density(const Row& row, State x) const {
    return negative_binomial_log_density(row.y[0], reporting * x[4], 1.0 / dispersion);
  }

  double simulate_observation(const Row& /*row*/, State x, Random& random) const {
    return draw_negative_binomial(random, reporting * x[4], 1.0 / dispersion);
  }

  /// The force of infection for each infectious person and each unit of noise. It is scaled by the
  /// chance of leaving in a step, so that `reproduction` keeps its meaning at any step.
  Real transmission(double time, double dt) const {
    const Real season = 1 + amplitude * cos(2 * std::numbers::pi * (time / clock.period - peak));
    const Real leaving = -expm1(-(1 / infectious_period + turnover) * dt);
    return reproduction * season * leaving / (dt * dt * population);
  }
};

struct CasesBound : ObservationBound {
  double observation_bound(const Row& row) const override {
    return poisson_mixture_bound(row.y[0]);
  }
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::VectorSimulator<plait::Seir, plait::ObservationSimulator, plait::CasesBound>)
