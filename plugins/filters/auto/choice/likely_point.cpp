#include "choice/likely_point.hpp"

#include <algorithm>
#include <cmath>

#include "plait/toolkit/mcmc/moderate_start.hpp"

namespace plait::choice {
namespace {

constexpr std::size_t climbing_particles = 32;

/// Far from the posterior a steered filter wins nearly always. That misleads only where a plain one
/// does well, which is on small problems, so a fixed amount of work is enough.
std::size_t affordable_points(const Candidates& candidates) {
  constexpr double operations = 3e8;
  constexpr double fewest = 2;
  constexpr double most = 160;
  double cost = 0;
  for (const Candidate& each : candidates.all) cost += each.cost(climbing_particles);
  return static_cast<std::size_t>(
      std::clamp(operations / (cost * candidates.particle_operations), fewest, most));
}

}  // namespace

/// The best of some draws, and then the (1+1) evolution strategy with the rule of a fifth
/// (Rechenberg, 1973).
std::vector<double> likely_parameters(const Candidates& candidates, const Prior& prior) {
  constexpr double growth = 1.5;
  std::vector<double> values;
  for (const PriorTerm& term : prior.terms()) values.push_back(term.value);
  if (std::ranges::none_of(values, [](double value) { return std::isnan(value); })) return values;
  Random random = {values.size(), prior.dimension()};
  const std::size_t points = affordable_points(candidates);
  Point best(prior);
  Point next(prior);
  double step = 0.5;
  for (std::size_t k = 0; k < points; ++k) {
    const bool climbs = 4 * k > points && best.log_target() > -infinity;
    if (climbs) {
      for (std::size_t j = 0; j < next.position.size(); ++j)
        next.position[j] = best.position[j] + step * random.normal();
      step /= std::pow(growth, 0.25);
    } else {
      prior.draw_start(random, next.position);
      if (next.constrain(prior) && k % 2 == 0) moderate_start(prior, next, random);
    }
    if (!next.constrain(prior)) continue;
    next.log_likelihood = -infinity;
    for (const Candidate& each : candidates.all) {
      next.log_likelihood =
          std::max(next.log_likelihood, each.estimate(next.parameters, climbing_particles, 0));
    }
    if (!(next.log_target() > best.log_target())) continue;
    best = next;
    if (climbs) step *= std::pow(growth, 1.25);
  }
  return best.log_target() > -infinity ? best.parameters : std::vector<double>();
}

}  // namespace plait::choice
