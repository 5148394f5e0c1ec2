// Consett's outbreak as release 0.1 could run it: one particle at a time, and with the first
// week's steps in `initial`.
#include <plait/math/counts.hpp>
#include <plait/scalar_model.hpp>

using namespace plait;

struct Consett {
  using State = std::array<double, 3>;
  double beta, rho, eta;

  static constexpr const char* unit = R"({"prior": "uniform", "lower": 0, "upper": 1})";
  static constexpr std::array parameters = {
      Parameter{"beta", 0, infinity, R"({"prior": "log-normal", "mean": 3, "sd": 1.5})"},
      Parameter{"rho", 0, 1, unit}, Parameter{"eta", 0, 1, unit}};
  static constexpr std::array states = {"S", "I", "H"};
  static constexpr std::array observations = {"reports"};

  State initial(const Row& row, Random& random) const {
    return transition(row, {std::round(38000 * eta), 1, 0}, random);
  }

  State transition(const Row& /*row*/, State x, Random& random) const {
    const double leaving = -expm1(-2.0 / 7);
    x[2] = 0;
    for (int step = 0; step < 7; ++step) {
      const double ill = draw_binomial(random, x[0], -expm1(-beta * x[1] / (7 * 38000)));
      const double well = draw_binomial(random, x[1], leaving);
      x = {x[0] - ill, x[1] + ill - well, x[2] + well};
    }
    return x;
  }

  double observation_log_density(const Row& row, State x) const {
    return negative_binomial_log_density(row.y[0], rho * x[2], 10.0);
  }
};

PLAIT_EXPORT(SimulatorModel<Consett>)
