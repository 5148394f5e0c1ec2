#pragma once

#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/path_kernel.hpp"
#include "try_filter.hpp"

namespace plait {

/// Tries from a random walk about the current path. One is chosen by weight, and accepted against
/// reference points about it (Martino, Leisen and Corander, tables 1 and 5).
class WalkKernel : public Implements<PathKernel> {
 public:
  explicit WalkKernel(Context& context)
      : Implements(context),
        walk_(context),
        filter_(context),
        chosen_(path_size(context.problem())) {}

  void checkpoint(Archive& archive) override { walk_.checkpoint(archive); }

 protected:
  /// The log of the reference points' mean weight. They are a conditional pass that keeps the old
  /// path.
  virtual double reverse(const ChainState& state, Random& random) {
    return filter_.run({.parameters = state.parameters, .reference = state.path}, random);
  }

  PathWalk walk_;
  TryFilter filter_;
  std::vector<double> chosen_;

 private:
  void move_path(const Step& step, Random& random, const ChainState& state) override {
    double log_ratio = -infinity;
    filter_.propose_around(walk_, state.path);
    const double forward =
        filter_.run({.parameters = state.parameters, .path = PathMethod::trace}, random);
    if (forward > -infinity) {
      filter_.draw_path(random, chosen_);
      filter_.propose_around(walk_, chosen_);
      log_ratio = forward - reverse(state, random);
    }
    if (metropolis_accept(log_ratio, random)) std::ranges::copy(chosen_, state.path.begin());
    walk_.adapt(step, acceptance_probability(log_ratio));
  }
};

/// Table 1: the tries are independent, since they are never resampled.
class MultipleTry final : public WalkKernel {
 public:
  explicit MultipleTry(Context& context) : WalkKernel(context) {
    constexpr std::size_t few_tries = 16;
    filter_.never_resample();
    filter_.suggest_particles(few_tries);
  }
};

}  // namespace plait
