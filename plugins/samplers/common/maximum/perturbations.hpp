#pragma once

#include "plait/abi/archive.hpp"
#include "swarm.hpp"

namespace plait {

/// Chooses the random walk of each iteration, from the options `perturbation` and `cooling`.
///
/// Unless the job gives its sizes, it keeps a covariance C for the swarm, and each pass widens the
/// swarm to (1 + g) C, where the gain g cools from 1. The data then narrow it again, until C is
/// about g times the inverse of the Fisher information. So an iteration is a noisy Newton step of
/// length g, whatever the parameters' units and correlations.
class Perturbations {
 public:
  /// For the coordinates in `moved`, which are perturbed in so many series with so many rows in
  /// all. With several `copies`, each sees a part of the data, and their mean is what moves: C is
  /// then that of one copy. Throws `InputError`.
  Perturbations(const Options& options, const Coordinates& coordinates,
                std::vector<std::size_t> moved, std::size_t series, std::size_t rows,
                std::size_t copies = 1);

  const std::vector<std::size_t>& moved() const { return moved_; }

  /// The coordinates in `initial` are perturbed only before the first row of a series. Both
  /// arguments cover all the coordinates.
  void start(View<const double> scales, const std::vector<std::size_t>& initial);

  RandomWalk walk(std::size_t iteration, const Moments& swarm) const;

  /// Learns from the swarm before and after that walk.
  void adapt(std::size_t iteration, const Moments& before, const Moments& after, double kinship);

  void checkpoint(Archive& archive);

 private:
  double gain(std::size_t iteration) const;
  Eigen::MatrixXd widening(double gain, const Eigen::MatrixXd& swarm) const;
  RandomWalk spread_over_rows(const Eigen::MatrixXd& total) const;

  const Coordinates& coordinates_;
  std::vector<std::size_t> moved_;
  double series_;
  double rows_;
  double copies_;
  double cooling_;
  std::vector<double> given_;  ///< The job's sd for each coordinate, or empty.
  std::vector<double> is_initial_;
  Eigen::MatrixXd covariance_;
};

}  // namespace plait
