#pragma once

#include <optional>

#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/parameter_move.hpp"
#include "plait/toolkit/mcmc/particle_tuner.hpp"

namespace plait {

/// Proposes parameters and a whole path together, and accepts by the ratio of a filter's
/// likelihoods. With an exact filter it is the joint move of Fearnhead and Sherlock (section
/// 1.4.3); with particles, PMMH; and with no parameters, PMH (Martino, Leisen and Corander, table
/// 4).
///
/// The stored estimate is void once another kernel has changed the state. A conditional pass then
/// draws a new one from its law given that state, which keeps any cycle exact.
///
/// Where the manifest has them, it reads the options of `ParameterMove` and of `ParticleTuner`.
class PmmhKernel : public Implements<Kernel> {
 public:
  /// With `keeps_estimate`, the estimate outlives a change of the path, as in their P-MTM. That is
  /// not exact.
  PmmhKernel(Context& context, std::unique_ptr<Filter> filter, bool keeps_estimate = false);

  bool moves_path() const override { return true; }
  bool moves_parameter(std::size_t term) const override { return move_ && move_->moves(term); }

  void apply(const Step& step, Random& random, ChainState& state) override;
  void record(Recorder& recorder) override;
  void checkpoint(Archive& archive) override;

 private:
  bool is_void(const ChainState& state) const;
  void refresh(Random& random, const ChainState& state);

  std::unique_ptr<Filter> filter_;
  PathMethod method_;
  bool keeps_estimate_;
  std::optional<ParameterMove> move_;
  std::optional<ParticleTuner> tuner_;
  Point current_;  ///< Its log-likelihood is the stored estimate, or -infinity if there is none.
  std::uint64_t revision_ = 0;
  double acceptance_ = 0;
};

}  // namespace plait
