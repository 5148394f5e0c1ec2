#pragma once

#include "panel/moves.hpp"
#include "plait/abi/filter_choice.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"

namespace plait::panel {

/// Chooses each unit's filter and its number of particles in warm-up: enough for the unit's own
/// moves, and for the noise that is left in a `PanelMove` once the keys have cancelled what they
/// can.
///
/// It reads the options `target_variance` and `max_particles`.
class ParticleBudget {
 public:
  ParticleBudget(Context& context, PanelState& state);

  /// At a few iterations of warm-up, it measures the noise in these moves and changes the numbers.
  void tune(const Step& step, const std::vector<PanelMove*>& moves, Random& random);

  /// See `Outcome::ceiling`.
  double unit_ceiling(std::size_t unit) const { return ceiling(variances_[unit]); }
  double panel_ceiling() const { return ceiling(panel_variance()); }

  void checkpoint(Archive& archive);

 private:
  static double ceiling(double variance);
  double panel_variance() const;
  void choose_filters(FilterUse use, Random& random);
  void anchor_filters() const;
  void note_filters() const;
  void measure(const std::vector<PanelMove*>& moves, Random& random);
  void reallocate(Random& random);
  void report() const;

  Context& context_;
  PanelState& state_;
  ParticleRule rule_;
  std::vector<double> anchor_;     ///< The parameters of the last choice of filters.
  std::vector<double> variances_;  ///< Of each unit's log-likelihood estimate.
  std::vector<double> leftovers_;  ///< The same for its change in a `PanelMove`.
};

}  // namespace plait::panel
