#pragma once

#include "path_walk.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/particle_filter.hpp"

namespace plait {

/// log(exp(one) + exp(other)).
inline double log_add(double one, double other) {
  const double top = std::max(one, other);
  return top == -infinity ? top : top + std::log1p(std::exp(std::min(one, other) - top));
}

/// Builds whole paths as the tries of a Metropolis step (Martino, Leisen and Corander, section 2):
/// a particle filter that resamples after chosen rows only. With none, the tries are independent.
///
/// It reads the option `particles`, and `guided`, `resampling` and `resample_at` where the manifest
/// has them. Without `resample_at` it never resamples.
class TryFilter final : public Implements<ParticleFilter, FreePass, ConditionalPass> {
 public:
  explicit TryFilter(Context& context);

  void never_resample() { resamples_.assign(resamples_.size(), false); }

  /// The number of tries, which the job or tuning sets.
  std::size_t tries() const { return ParticleFilter::particles(); }

  /// Later passes have this many particles more than tries.
  void set_surplus(int surplus) { surplus_ = surplus; }
  std::size_t particles() const override { return tries() + static_cast<std::size_t>(surplus_); }

  /// Later passes propose by `walk` from `centre`, and need `TransitionDensity`. Both must last.
  void propose_around(const PathWalk& walk, View<const double> centre);

  // These are about the last row of the last pass, which must have been possible.
  const Weights& weights() const { return weights_; }
  View<double> log_weights() { return history_.log_weights(model_.rows().size() - 1); }
  std::size_t reference_slot() const { return slot_; }
  void trace(std::size_t particle, View<double> path) {
    history_.trace(static_cast<Index>(particle), path);
  }

 private:
  bool resamples_before(const Row& row, const Weighted& /*parents*/) const override {
    return resamples_[row.index - 1];
  }
  ConstBlock joint_noise(const Row& row, Random& random) override;
  void move_tile(const Row& row, const ConstBlock& parents, const ConstBlock& noise,
                 const Block& states) const override;
  void weigh_tile(const Row& row, const ConstBlock& parents, const ConstBlock& states,
                  double* log_weights) const override;

  const double* centre(const Row& row) const { return &centre_[row.index * model_.dimension()]; }

  std::vector<bool> resamples_;  ///< For each row, whether resampling follows it.
  int surplus_ = 0;
  const PathWalk* walk_ = nullptr;
  View<const double> centre_;
  Buffer<> drawn_;
};

}  // namespace plait
