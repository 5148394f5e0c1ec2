#include "treads.hpp"

#include "plait/abi/derivatives.hpp"
#include "plait/abi/panel_layout.hpp"

namespace plait {
namespace {

/// Less than this may be only a better end to the other coordinates' climb.
constexpr double least_step_up = 1e-5;

}  // namespace

std::vector<bool> declared_rough(const Problem& problem, const Objective& objective) {
  const View<const PriorTerm> terms = problem.prior->terms();
  std::vector<bool> declared(problem.prior->dimension());
  if (objective.is_approximate()) return declared;
  const auto declare = [&](const Model& model, View<const std::size_t> terms_of_places) {
    const auto* const rough = find<RoughParameters>(model);
    for (const std::size_t place : rough == nullptr ? View<const std::size_t>() : rough->places) {
      const PriorTerm& term = terms[terms_of_places.empty() ? place : terms_of_places[place]];
      if (term.coordinate >= 0) declared[term.coordinate] = true;
    }
  };
  if (const PanelLayout* const panel = panel_of(problem)) {
    for (const PanelUnit& unit : panel->units) declare(*unit.problem.model, unit.terms);
  } else {
    declare(*problem.model, {});
  }
  return declared;
}

Treads::Treads(Objective& objective, const Eigen::VectorXd& position,
               std::vector<Eigen::Index> held)
    : objective_(objective), held_(std::move(held)), primed_(objective, least_step_up / 100) {
  constexpr double least_curvature = 1;
  primed_.start(position, held_);
  if (std::ssize(held_) == position.size()) return;
  Eigen::VectorXd scales = objective.scales(position);
  for (const Eigen::Index k : held_) scales[k] = 0;
  primed_.assume(definite_inverse(hessian_at(objective, position), scales, least_curvature));
}

Climb::Foothold Treads::best_from(const Eigen::VectorXd& position) const {
  constexpr std::size_t most_steps = 40;
  Climb climb = primed_;
  climb.move_to(position);
  climb.run(most_steps);
  return climb.foothold();
}

/// Each point starts from the one before it, and so follows a ridge.
bool Treads::scan(Eigen::Index coordinate, double spacing, Climb::Foothold& best) const {
  constexpr int points_a_side = 8;
  // Further down than this, a slope is taken to go on falling.
  constexpr double deepest_valley = 100;
  const Climb::Foothold centre = best;
  bool varies = false;
  for (const double sign : {-1.0, 1.0}) {
    Climb::Foothold last = centre;
    for (int point = 1; point <= points_a_side; ++point) {
      last.position[coordinate] = centre.position[coordinate] + sign * point * spacing;
      if (std::abs(objective_.value(last.position) - last.height) < least_step_up / 10) continue;
      varies = true;
      last = best_from(last.position);
      if (last.height > best.height + least_step_up) best = last;
      if (last.height > -infinity && last.height < centre.height - deepest_valley) break;
    }
  }
  return varies;
}

Climb::Foothold Treads::search(Climb::Foothold best, Random& random) const {
  constexpr int grids = 11;
  constexpr double refinement = 4;
  constexpr std::size_t tries_a_coordinate = 24;
  constexpr double halvings = 8;
  const Eigen::VectorXd scales = objective_.scales(best.position);
  for (const Eigen::Index k : held_) {
    // The first grid is also for a tread that is wider than the prior's spread.
    scan(k, refinement * scales[k], best);
    for (int grid = 0; grid < grids && scan(k, scales[k] / std::pow(refinement, grid), best);)
      ++grid;
  }
  for (std::size_t tries = 0; tries < tries_a_coordinate * (held_.size() - 1); ++tries) {
    const double length = std::exp2(-halvings * random.uniform());
    Eigen::VectorXd move = Eigen::VectorXd::Zero(scales.size());
    for (const Eigen::Index k : held_) move[k] = length * scales[k] * random.normal();
    for (const double sign : {1.0, -1.0}) {
      Climb::Foothold tried = best_from(best.position + sign * move);
      for (; tried.height > best.height + least_step_up; move *= 2) {
        best = tried;
        tried = best_from(best.position + sign * move);
      }
    }
  }
  return best;
}

}  // namespace plait
