// Jones, Parslow and Murray (2010), as in Jacob, Lindsten and Schön (2016), section 4. One noise
// drives two states through a differential equation, so there is no transition density.
#include "plait/math/ode.hpp"
#include "plait/scalar_model.hpp"

namespace plait {
namespace {

struct Solver {
  explicit Solver(const Context& context) : steps_a_day(Options(context)["steps"].number()) {
    constexpr double longest_gap = 1000;
    for (const Row& row : context.problem().data->rows) {
      if (row.observed && row.y[0] <= 0) {
        refuse(row, "observes a population, which must be above 0. Write NA where it is unknown.");
      }
      if (row.elapsed > longest_gap) {
        refuse(row, "takes times in days, and at most 1000 of them between two rows.");
      }
    }
  }

  [[noreturn]] static void refuse(const Row& row, const char* reason) {
    throw InputError("data, row " + std::to_string(row.index + 1) + ": model \"plankton\" " +
                     reason);
  }

  double steps_a_day;
};

template <class Real>
struct Plankton {
  using Settings = Solver;
  using State = std::array<Real, 2>;

  const Settings& solver;
  Real mu_alpha, sigma_alpha, c, e, m_l, m_q, sigma_y;

  static constexpr const char* unit = R"({"prior": "uniform", "lower": 0, "upper": 1})";
  static constexpr std::array parameters = {
      Parameter{"mu_alpha", -infinity, infinity, R"({"prior": "normal", "mean": 0, "sd": 10})"},
      Parameter{"sigma_alpha", 0, infinity, R"({"prior": "exponential", "rate": 1})"},
      Parameter{"c", 0, infinity, unit},
      Parameter{"e", 0, infinity, unit},
      Parameter{"m_l", 0, infinity, unit},
      Parameter{"m_q", 0, infinity, unit},
      Parameter{"sigma_y", 0, infinity, "0.2"}};
  static constexpr std::array states = {"p", "z"};
  static constexpr std::array observations = {"y"};
  static constexpr std::size_t initial_noise = 2;
  static constexpr std::size_t noise = 1;

  State initial(const Row& /*row*/, State u) const { return {2 * exp(u[0]), 2 * exp(u[1])}; }

  State transition(const Row& row, State x, Real u) const {
    const Real alpha = mu_alpha + sigma_alpha * u;
    const auto slope = [&](double /*time*/, const State& now) -> State {
      const auto& [p, z] = now;
      return {p * (alpha - c * z), z * ((e * c * p - m_l) - m_q * z)};
    };
    const int steps = static_cast<int>(std::ceil(row.elapsed * solver.steps_a_day));
    for (int k = 0; k < steps; ++k) {
      x = runge_kutta_step(slope, 0, x, row.elapsed / steps);
      x = {in_range(x[0]), in_range(x[1])};
    }
    return x;
  }

  Real observation_log_density(const Row& row, State x) const {
    return normal_log_density(log(row.y[0]), log(x[0]), sigma_y) - log(row.y[0]);
  }

  double simulate_observation(const Row& /*row*/, State x, Random& random) const {
    return x[0] * exp(sigma_y * random.normal());
  }

  /// Rates far too fast for the step make it overshoot zero or overflow. A vague prior proposes
  /// such rates, and they must give a poor fit, not a fault.
  static Real in_range(Real population) {
    return select(population > 1e-100, min(population, Real(1e100)), Real(1e-100));
  }
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::ScalarModel<plait::Plankton, plait::Derivatives, plait::ObservationSimulator>)
