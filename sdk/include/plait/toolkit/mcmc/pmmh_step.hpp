#pragma once

#include <functional>

#include "plait/abi/draft/early_rejection.hpp"
#include "plait/abi/proposal.hpp"
#include "plait/toolkit/metropolis.hpp"

namespace plait {

/// The log of the likelihood at these parameters, or of an unbiased estimate of it.
using LogLikelihood = std::function<double(View<const double> parameters)>;

/// One step of particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein, 2010, section
/// 2.4.2). With an exact likelihood it is ordinary Metropolis-Hastings. It tunes nothing:
/// `PmmhChain` and `ParameterMove` wrap warm-up around it.
class PmmhStep {
 public:
  struct Result {
    bool accepted = false;
    double probability = 0;  ///< With which the candidate was accepted.
  };

  /// Moves these coordinates of a position, or else all. The prior and the proposal must outlive
  /// it.
  PmmhStep(const Prior& prior, Proposal& proposal, std::vector<std::size_t> coordinates);
  PmmhStep(const Prior& prior, Proposal& proposal);

  /// `current` holds the estimate with which it was accepted, and keeps it if the step rejects. If
  /// the step accepts, the last call of `estimate` was at the new point.
  Result apply(Point& current, const LogLikelihood& estimate, Random& random);

  /// The same, but it tells `filter`, which `estimate` runs, what the candidate needs. The result's
  /// probability is then 0 or 1, since a pass that was ended has no estimate.
  Result apply(Point& current, const LogLikelihood& estimate, Random& random,
               EarlyRejection& filter);

  /// Tells the proposal what became of its last candidate. For warm-up only.
  void adapt(const Step& step, const Point& current, double probability, double ceiling);

 private:
  double propose(const Point& current, Random& random);
  View<const double> moving_part(const Point& point);

  const Prior& prior_;
  Proposal& proposal_;
  std::vector<std::size_t> coordinates_;
  std::vector<double> part_;
  std::vector<double> proposed_;
  Point candidate_;
};

}  // namespace plait
