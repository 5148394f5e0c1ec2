#include <algorithm>
#include <array>

#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/adaptive_walk.hpp"

namespace plait {
namespace {

/// An adaptive random walk, mixed with independent draws from a Student t of the learnt shape.
/// Those cross a roughly elliptical posterior in one step, and the walk gets out of the tails,
/// where they stick. The mixture is valid because the choice does not depend on the position.
class Adaptive final : public Implements<Proposal> {
 public:
  explicit Adaptive(const Context& context)
      : componentwise_(Options(context)["componentwise"].flag()),
        given_share_(Options(context)["independent_share"]) {}

  void set_dimension(std::size_t dimension) override {
    walk_ = AdaptiveWalk(dimension, componentwise_);
  }

  double propose(View<const double> current, Random& random, View<double> proposed) override {
    independent_ = random.uniform() < share_;
    double log_correction = 0;
    if (independent_) {
      log_correction = walk_.shape().propose_student(degrees, 1, current, random, proposed);
    } else {
      walk_.propose(current, random, proposed);
    }
    if (measuring_) jump_ = walk_.shape().distance(current, proposed);
    return log_correction;
  }

  void adapt(const Step& step, const Outcome& outcome) override {
    if (measuring_) {
      // A rare jump back from far out must not decide the share.
      const double longest = 4 * static_cast<double>(outcome.position.size());
      progress_[independent_ ? 1 : 0] += outcome.acceptance * std::min(jump_, longest);
      tries_[independent_ ? 1 : 0] += 1;
    }
    if (independent_) {
      walk_.learn(outcome.position);
    } else {
      walk_.adapt(step, outcome);
    }
    if (componentwise_ || step.iteration < step.warmup / 2) return;
    measuring_ = step.iteration + 1 < step.warmup;
    share_ = given_share_.is_number() ? given_share_.number() : measuring_ ? 0.5 : earned_share();
  }

  void checkpoint(Archive& archive) override {
    walk_.checkpoint(archive.part("walk"));
    exchange(archive, "share", share_);
    exchange(archive, "measuring", measuring_);
    exchange(archive, "progress", View<double>(progress_));
    exchange(archive, "tries", View<double>(tries_));
  }

 private:
  static constexpr double degrees = 4;
  static constexpr double largest_share = 0.8;

  /// In proportion to the mean squared jump of each kind.
  double earned_share() const {
    const double walked = progress_[0] / tries_[0];
    const double drawn = progress_[1] / tries_[1];
    return walked + drawn > 0 ? std::min(drawn / (walked + drawn), largest_share) : 0;
  }

  bool componentwise_;
  Options given_share_;
  AdaptiveWalk walk_;
  double share_ = 0;
  bool measuring_ = false;
  std::array<double, 2> progress_ = {};
  std::array<double, 2> tries_ = {};
  bool independent_ = false;
  double jump_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Adaptive)
