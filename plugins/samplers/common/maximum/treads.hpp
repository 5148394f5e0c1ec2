// A likelihood that has steps in some coordinates, as when the model rounds a parameter. Its slope
// says nothing of them, so those coordinates are moved by trial, and the others climb each time.
#pragma once

#include "../climb.hpp"

namespace plait {

/// For each coordinate, whether the model has it among its `RoughParameters`. An approximation
/// has none.
std::vector<bool> declared_rough(const Problem& problem, const Objective& objective);

/// The profile of an objective over some coordinates, near a position.
class Treads {
 public:
  Treads(Objective& objective, const Eigen::VectorXd& position, std::vector<Eigen::Index> held);

  /// The highest that the other coordinates reach from this position.
  Climb::Foothold best_from(const Eigen::VectorXd& position) const;

  /// Tries each held coordinate on ever finer grids, and then all at once in random directions.
  /// Returns the highest foothold that it met.
  Climb::Foothold search(Climb::Foothold best, Random& random) const;

 private:
  /// One grid around `best`. Returns false if the objective is level all over it.
  bool scan(Eigen::Index coordinate, double spacing, Climb::Foothold& best) const;

  Objective& objective_;
  std::vector<Eigen::Index> held_;
  Climb primed_;  ///< It knows the curvature in the other coordinates.
};

}  // namespace plait
