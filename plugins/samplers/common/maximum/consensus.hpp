#pragma once

#include <Eigen/Cholesky>

#include "swarm.hpp"

namespace plait {

/// Pulls the blocks' copies of the shared coordinates a tenth of the way to their mean (Ionides,
/// Ning and Wheeler, 2024).
///
/// A row moves a block's copy by its covariance times the block's score, and well informed blocks
/// have narrow swarms. So the mean is weighted by precision, and a block's own coordinates follow
/// the pull by their regression on the shared ones. The search then rests where the scores sum to
/// 0, however unequal the blocks are.
class Consensus {
 public:
  /// The first `shared` columns of each section are the copies.
  Consensus(const std::vector<Swarm::Section>& sections, std::size_t shared);

  void pull(const Block& positions, bool is_first_row);

 private:
  struct Copy {
    Eigen::Index first;
    Eigen::VectorXd mean;
    /// Of the section's columns with the shared ones, summed over the rows of this pass. That of
    /// one row is noisy, and vanishes for a coordinate that is perturbed only at the start.
    Eigen::MatrixXd covariance;
    Eigen::MatrixXd precision;  ///< Of the shared ones.
  };

  void measure(const Block& positions, Copy& copy);

  Eigen::Index shared_;
  std::vector<Copy> copies_;
  Buffer<> centred_;
  Eigen::LDLT<Eigen::MatrixXd> factors_;
  Eigen::MatrixXd square_;
  Eigen::VectorXd target_, gap_, force_;
};

}  // namespace plait
