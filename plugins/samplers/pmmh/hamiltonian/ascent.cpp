#include "hamiltonian/ascent.hpp"

#include "../../common/climb.hpp"
#include "warmup/constants.hpp"

namespace plait::warmup {

Scout ascend(const Problem& problem, Scout scout, Evaluator& evaluator) {
  Objective posterior(problem, evaluator.filter(), Objective::Kind::posterior,
                      Objective::Source::approximation);
  const VectorXd start = VectorXd::Map(scout.point.position.data(), posterior.dimension());
  evaluator.unanchor();
  posterior.anchor(start);
  Climb climb(posterior, least_ascent);
  climb.start(start);
  climb.run(most_ascending_steps + 5 * scout.steps.size());
  Point peak = scout.point;
  std::ranges::copy(climb.foothold().position, peak.position.begin());
  peak.constrain(*problem.prior);
  const VectorXd spreads = resting_step * climb.covariance().diagonal().cwiseSqrt();
  scout.start_at(peak, spreads);
  scout.idle_rounds = most_idle_rounds - 1;
  scout.level = climb.foothold().height;
  return scout;
}

}  // namespace plait::warmup
