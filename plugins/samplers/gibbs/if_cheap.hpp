#pragma once

#include "plait/abi/filter.hpp"
#include "plait/abi/kernel.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/particle_tuner.hpp"

namespace plait {

/// A pseudo-marginal kernel that joins the cycle after a quarter of warm-up, and only if a few
/// hundred particles then estimate the likelihood well. Where they do not, the observations are
/// precise, so the path is well known and moves given the path mix without it.
class IfCheap final : public Implements<Kernel> {
 public:
  IfCheap(std::unique_ptr<Kernel> kernel, std::unique_ptr<Filter> filter)
      : kernel_(std::move(kernel)), filter_(std::move(filter)) {}

  // It may never run, so the cycle must be complete without it.
  bool moves_path() const override { return false; }
  bool moves_parameter(std::size_t /*term*/) const override { return false; }

  void apply(const Step& step, Random& random, ChainState& state) override {
    const std::size_t first = step.warmup / 4;
    if (step.adapting() && step.iteration == first) joined_ = is_cheap(state.parameters, random);
    if (joined_) kernel_->apply({step.iteration - first, step.warmup - first}, random, state);
  }

  /// Chains may decide differently, and must have the same columns.
  void record(Recorder& /*recorder*/) override {}

  void checkpoint(Archive& archive) override {
    exchange(archive, "joined", joined_);
    kernel_->checkpoint(archive);
  }

 private:
  bool is_cheap(View<const double> parameters, Random& random) {
    filter_->suggest_particles(256);
    const auto estimate = [&](View<const double> at, bool /*first*/, Random& own) {
      return filter_->run({at}, own);
    };
    return ParticleTuner::measure(estimate, parameters, 30, random) < 1;
  }

  std::unique_ptr<Kernel> kernel_;
  std::unique_ptr<Filter> filter_;
  bool joined_ = false;
};

}  // namespace plait
