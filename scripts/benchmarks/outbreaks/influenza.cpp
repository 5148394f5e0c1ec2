// The boarding school's outbreak as release 0.1 could run it: one particle at a time, and with the
// first day's steps in `initial`.
#include <plait/math/counts.hpp>
#include <plait/scalar_model.hpp>

using namespace plait;

struct Influenza {
  using State = std::array<double, 2>;
  double beta, gamma, k;

  static constexpr std::array parameters = {
      Parameter{"beta", 0, infinity, R"({"prior": "log-normal", "mean": 0, "sd": 1.5})"},
      Parameter{"gamma", 0, infinity, R"({"prior": "log-normal", "mean": -1, "sd": 1.5})"},
      Parameter{"k", 0, infinity, R"({"prior": "log-normal", "mean": 2, "sd": 1.5})"}};
  static constexpr std::array states = {"S", "I"};
  static constexpr std::array observations = {"in_bed"};

  State initial(const Row& row, Random& random) const { return transition(row, {762, 1}, random); }

  State transition(const Row& /*row*/, State x, Random& random) const {
    const double leaving = -expm1(-gamma / 4);
    for (int step = 0; step < 4; ++step) {
      const double ill = draw_binomial(random, x[0], -expm1(-beta * x[1] / (4 * 763)));
      x = {x[0] - ill, x[1] + ill - draw_binomial(random, x[1], leaving)};
    }
    return x;
  }

  double observation_log_density(const Row& row, State x) const {
    return negative_binomial_log_density(row.y[0], x[1] + 0.1, k);
  }
};

PLAIT_EXPORT(SimulatorModel<Influenza>)
