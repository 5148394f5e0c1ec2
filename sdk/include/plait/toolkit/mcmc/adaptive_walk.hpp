#pragma once

#include "plait/abi/proposal.hpp"
#include "plait/toolkit/mcmc/multivariate_normal.hpp"

namespace plait {

/// A random walk that learns the target's shape in warm-up (Haario, Saksman and Tamminen, 2001;
/// Andrieu and Thoms, 2008, algorithm 4).
///
/// For the first quarter it moves one component at a time, each with a step of its own that can
/// change fast. That finds scales which differ by orders of magnitude, and crosses a long way from
/// a poor start. Then it moves all together, with a covariance that favours recent positions.
class AdaptiveWalk {
 public:
  /// With `componentwise` it never leaves the first stage.
  explicit AdaptiveWalk(std::size_t dimension = 0, bool componentwise = false);

  /// The proposal is symmetric.
  void propose(View<const double> current, Random& random, View<double> proposed);

  /// Learns from a proposal of its own.
  void adapt(const Step& step, const Outcome& outcome);

  /// Learns the shape only, from a position that some other proposal led to.
  void learn(View<const double> position);

  const MultivariateNormal& shape() const { return shape_; }

  void checkpoint(Archive& archive);

 private:
  void adapt_component(const Outcome& outcome);
  void begin_joint_stage(View<const double> position);

  bool always_componentwise_;
  bool componentwise_;
  std::size_t component_ = 0;
  std::vector<double> log_steps_;
  std::vector<double> visits_;
  std::vector<double> mean_;
  std::vector<double> covariance_;
  double positions_seen_ = 0;
  double log_scale_ = 0;
  MultivariateNormal shape_;
};

}  // namespace plait
