#pragma once

#include "../../common/site.hpp"
#include "plait/abi/draft/prior_structure.hpp"
#include "plait/abi/prior.hpp"

namespace plait::nuts {

/// The map from a chain's coordinates to a position, which takes the funnel out of a hierarchy.
///
/// A *leaf* is a parameter whose prior names others, and which no prior names. Given its parents,
/// its prior and its likelihood are both taken for normal, and its coordinate is its standard score
/// under their product (Kleppe, 2019). So it is non-centred where the data say little beside the
/// prior, and centred where they say much. Any other coordinate is that of the position. How well
/// the normal laws fit changes only the speed.
class Rescaling {
 public:
  explicit Rescaling(const Prior& prior);

  bool acts() const { return !groups_.empty(); }
  std::vector<Eigen::Index> leaves() const;

  /// Each turns the one into the other in place, and returns the log of the Jacobian of the first.
  double to_position(VectorXd& point);
  double to_coordinates(VectorXd& point);

  /// Turns a log-density's gradient by the position that `to_position` has just given into that by
  /// the coordinates, with the Jacobian.
  void pull_back(const VectorXd& position, VectorXd& gradient);

  /// Fits the normal likelihoods. Each column is a position, or the log-likelihood's gradient
  /// there.
  void fit(const MatrixXd& positions, const MatrixXd& gradients);

  void checkpoint(Archive& archive);

 private:
  struct Law {
    double centre = 0;
    double precision = 1;
  };

  /// Leaves that have the same prior.
  struct Group {
    std::size_t term = 0;              ///< One of them.
    std::vector<std::size_t> parents;  ///< The free ones.
    std::vector<Eigen::Index> coordinates;
    Law prior;  ///< At the last point.
  };

  /// Takes the parents from a point, and sets the groups' priors.
  void condition_on(const VectorXd& point);
  void place_parent(std::size_t parent, double coordinate);
  Law prior_of(const Group& group);
  Law with_likelihood(const Law& prior, Eigen::Index leaf) const;

  View<const PriorTerm> terms_;
  const PriorStructure* structure_;
  std::vector<Group> groups_;
  VectorXd curvatures_;  ///< A leaf's log-likelihood is about slope x - curvature x^2 / 2.
  VectorXd slopes_;
  std::vector<double> position_;
  std::vector<double> parameters_;
};

}  // namespace plait::nuts
