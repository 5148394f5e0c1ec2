#pragma once

#include "plait/abi/approximation.hpp"
#include "plait/abi/proposal.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/failures.hpp"
#include "plait/toolkit/metropolis.hpp"
#include "warmup/constants.hpp"

namespace plait {

/// Delayed acceptance (Christen and Fox, 2005), as a proposal. A candidate must first pass a
/// Metropolis test on the approximate posterior. That move is reversible for the approximation, so
/// its correction is the approximation's ratio, inverted, and the chain around it stays exact.
class DelayedAcceptance final : public Implements<Proposal> {
 public:
  DelayedAcceptance(std::unique_ptr<Proposal> proposal, const Prior& prior,
                    ApproximateLikelihood& approximation)
      : proposal_(std::move(proposal)),
        prior_(prior),
        approximation_(approximation),
        candidate_(prior) {}

  /// -infinity if the candidate fails the test.
  double propose(View<const double> current, Random& random, View<double> proposed) override {
    const double log_correction = proposal_->propose(current, random, proposed);
    if (share_ == 0 || log_correction == -infinity) return log_correction;
    for (std::size_t k = 0; k < proposed.size(); ++k) candidate_.position[k] = proposed[k];
    if (!candidate_.constrain(prior_)) return -infinity;
    last_ = log_target(candidate_);
    if (share_ < 1 && random.uniform() > share_) return log_correction;
    const double log_ratio = last_ - current_ + log_correction;
    return metropolis_accept(log_ratio, random) ? log_correction - log_ratio : -infinity;
  }

  /// A step on the approximate posterior alone, which leaves the point without an estimate.
  bool step_alone(Point& current, Random& random) {
    if (propose(current.position, random, candidate_.position) == -infinity) return false;
    std::swap(current, candidate_);
    accept();
    return true;
  }

  /// How far the approximation lies above the point's estimate.
  double excess_at(const Point& point) { return log_target(point) - point.log_target(); }

  /// Tests only this share of the candidates. The rest can reach where the approximation errs low.
  void screen_only(double share) { share_ = share; }
  bool screens() const { return share_ > 0; }

  /// The chain is at `point`, which no test led to.
  void start_at(const Point& point) { current_ = last_ = log_target(point); }

  /// The chain has moved to the last candidate.
  void accept() {
    if (screens()) current_ = last_;
  }

  /// Those of the approximation. The sampler ends their steps.
  Failures& failures() { return failures_; }

  void set_dimension(std::size_t dimension) override { proposal_->set_dimension(dimension); }
  void adapt(const Step& step, const Outcome& outcome) override { proposal_->adapt(step, outcome); }
  void checkpoint(Archive& archive) override { proposal_->checkpoint(archive); }
  void checkpoint_test(Archive& archive) {
    exchange(archive, "current", current_);
    exchange(archive, "share", share_);
    failures_.checkpoint(archive.part("failures"));
  }

 private:
  double log_target(const Point& point) {
    return point.log_prior + failures_.attempt(point.position, [&] {
      return approximation_.approximate(point.parameters);
    });
  }

  std::unique_ptr<Proposal> proposal_;
  const Prior& prior_;
  ApproximateLikelihood& approximation_;
  Point candidate_;
  Failures failures_;
  double share_ = 1;
  double current_ = 0;  ///< The approximate log-posterior at the chain's point.
  double last_ = 0;     ///< The same at the last candidate.
};

}  // namespace plait
