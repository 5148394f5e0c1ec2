// A stochastic SIR epidemic in a closed group. It can be simulated, but has no transition density.
#include <plait/vector_simulator.hpp>

using namespace plait;

template <class Real>
struct Epidemic {
  using State = std::array<Real, 3>;
  Real infection_rate, recovery_rate, dispersion, population;

  static constexpr const char* rate = R"({"prior": "log-normal", "mean": 0, "sd": 1})";
  static constexpr std::array parameters = {
      Parameter{"infection_rate", 0, infinity, rate}, Parameter{"recovery_rate", 0, infinity, rate},
      Parameter{"dispersion", 0, infinity, R"({"prior": "exponential", "rate": 5})"},
      Parameter{"population", 1, infinity, "763"}};
  static constexpr std::array states = {"susceptible", "infected", "new_cases"};
  static constexpr std::array counters = {"new_cases"};
  static constexpr std::array observations = {"in_bed"};

  State initial(const Row& /*row*/, Streams& random) const {
    const Real infected = min(1 + draw_poisson(random, 2), floor(population));
    return {floor(population) - infected, infected, infected};
  }

  /// Steps of at most a quarter of a day, however far apart the rows are.
  State transition(const Row& row, State x, Streams& random) const {
    auto& [susceptible, infected, new_cases] = x;
    for (const auto [time, dt] : Substeps(row, 0.25)) {
      const Real force = infection_rate / population * infected;
      const auto [infections] = draw_euler_multinomial(random, susceptible, {force}, dt);
      const auto [recoveries] = draw_euler_multinomial(random, infected, {recovery_rate}, dt);
      susceptible -= infections;
      infected += infections - recoveries;
      new_cases += infections;
    }
    return x;
  }

  Real observation_log_density(const Row& row, State x) const {
    return negative_binomial_log_density(row.y[0], x[1], 1.0 / dispersion);
  }

  double simulate_observation(const Row& /*row*/, State x, Random& random) const {
    return draw_negative_binomial(random, x[1], 1.0 / dispersion);
  }
};

PLAIT_EXPORT(VectorSimulator<Epidemic, ObservationSimulator>)
