#include "statistics.hpp"

#include "plait/math/pack.hpp"

namespace plait::linear_gaussian {
namespace {

/// The sums of one regression of y on x. The transition's come first, then the observation's.
enum Sum : std::uint8_t { sum_x, sum_y, sum_xx, sum_xy, sum_yy, sum_count };

bool holds(const EntryMatrix& entries, std::size_t parameter) {
  return entries(0, 0).parameter == static_cast<std::ptrdiff_t>(parameter);
}

int uses(const Equation& equation, std::size_t parameter) {
  return holds(equation.offset, parameter) + holds(equation.matrix, parameter) +
         holds(equation.spread, parameter);
}

void add_pair(const Block& sums, std::size_t start, std::size_t first, const Pack& x,
              const Pack& y) {
  const std::array<Pack, sum_count> terms = {x, y, x * x, x * y, y * y};
  for (std::size_t k = 0; k < terms.size(); ++k) {
    double* const sum = sums[start + k] + first;
    store(sum, load(sum) + terms[k]);
  }
}

}  // namespace

std::size_t Statistics::statistics() const { return 2 * sum_count; }

bool Statistics::shapes_first_state(std::size_t parameter) const {
  return uses(system().initial, parameter) > 0;
}

ConjugateForm Statistics::conjugacy(std::size_t parameter) const {
  const int in_transition = uses(system().transition, parameter);
  if (in_transition + uses(system().observation, parameter) != 1) return ConjugateForm::none;
  const Equation& equation = in_transition == 1 ? system().transition : system().observation;
  if (equation.spread(0, 0) == Entry()) return ConjugateForm::none;
  if (!holds(equation.spread, parameter)) return ConjugateForm::normal;
  return equation.has_covariance ? ConjugateForm::none : ConjugateForm::scale;
}

void Statistics::accumulate(const Row& row, const ConstBlock& previous, const ConstBlock& states,
                            const Block& sums) const {
  for_packs(states.count, [&](std::size_t first) {
    const Pack state = load(states[0] + first);
    if (row.index > 0) add_pair(sums, 0, first, load(previous[0] + first), state);
    if (row.observed) add_pair(sums, sum_count, first, state, Pack(row.y[0]));
  });
}

void Statistics::likelihood(std::size_t parameter, const Parameters& parameters, const Sums& sums,
                            const Block& coefficients) const {
  const bool in_transition = uses(system().transition, parameter) > 0;
  const Equation& equation = in_transition ? system().transition : system().observation;
  const double count = in_transition ? sums.moves : sums.observed;
  for_packs(coefficients.count, [&](std::size_t first) {
    const auto value = [&](const EntryMatrix& entries) {
      const auto [number, place] = entries(0, 0);
      return place < 0 ? Pack(number) : load(parameters, static_cast<std::size_t>(place), first);
    };
    const auto sum = [&](Sum which) {
      return load(sums.values[(in_transition ? 0 : std::size_t{sum_count}) + which] + first);
    };
    const auto give = [&](const Pack& a, const Pack& b) {
      store(coefficients[0] + first, a);
      store(coefficients[1] + first, b);
    };
    const Pack offset = value(equation.offset);
    const Pack slope = value(equation.matrix);
    const Pack spread = value(equation.spread);
    const Pack precision = 1.0 / (equation.has_covariance ? spread : square(spread));
    const Pack unexplained = sum(sum_y) - slope * sum(sum_x);
    if (holds(equation.offset, parameter)) {
      give(precision * count, precision * unexplained);
    } else if (holds(equation.matrix, parameter)) {
      give(precision * sum(sum_xx), precision * (sum(sum_xy) - offset * sum(sum_x)));
    } else {
      const Pack squares = sum(sum_yy) + slope * (slope * sum(sum_xx) - 2.0 * sum(sum_xy)) +
                           offset * (offset * count - 2.0 * unexplained);
      give(Pack(count), max(squares, Pack(0.0)));
    }
  });
}

}  // namespace plait::linear_gaussian
