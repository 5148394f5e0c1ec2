#pragma once

#include "../common/steering/filtering_view.hpp"
#include "plait/math/pack.hpp"
#include "plait/plugin.hpp"
#include "sites.hpp"

namespace plait::gaussian {

/// A model with the smoothing law of a linear original: it moves as the sites do, and weighs by the
/// true observation density over its stand-in. Its likelihood lacks the sites' constants. Unlike a
/// steered model it needs no more states, so it has conditional passes and a transition density.
///
/// It ignores the parameters that it is given. `known_size` fixes the number of states and of
/// noises, so that the loops unroll; with 0 they are the model's.
template <std::size_t known_size>
class TwistedModel final : public Implements<Model, TransitionDensity>, public LookingAhead {
 public:
  TwistedModel(const BoundModel& original, const Sites& sites)
      : original_(original), sites_(sites), info_(original.model().info()) {
    info_.derived = 0;
  }

  const void* extension(const char* wanted) const noexcept override {
    return original_.capability<TransitionDensity>() == nullptr ? nullptr
                                                                : Implements::extension(wanted);
  }

  const ModelInfo& info() const override { return info_; }
  bool derive(View<double> /*values*/) const override { return true; }

  void initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
               const Block& states) const override {
    transition(parameters, row, {}, noise, states);
  }

  void transition(const Parameters& /*parameters*/, const Row& row, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override {
    const std::size_t noises = known_size > 0 ? known_size : noise.components;
    for (std::size_t i = 0; i < size(); ++i) {
      const double* const move = sites_[row.index].move + i * sites_.width();
      for_packs(states.count, [&](std::size_t first) {
        Pack sum(move[0]);
        Pack shock(0.0);
        for (std::size_t j = 0; row.index > 0 && j < size(); ++j)
          sum += move[1 + j] * load(previous[j] + first);
        for (std::size_t j = 0; j < noises; ++j)
          shock += move[1 + size() + j] * load(noise[j] + first);
        store(states[i] + first, sum + shock);
      });
    }
  }

  void observation_log_density(const Parameters& /*parameters*/, const Row& row,
                               const ConstBlock& states, double* log_densities) const override {
    original_.weigh(row, states, log_densities);
    const auto site = sites_[row.index];
    add(-1, site.observation, site.centre, states, log_densities);
  }

  void transition_log_density(const Parameters& /*parameters*/, const Row& row,
                              const ConstBlock& previous, const ConstBlock& states,
                              double* log_densities) const override {
    original_.transition_log_density(row, previous, states, log_densities);
    const auto site = sites_[row.index];
    add(1, site.observation, site.centre, states, log_densities);
    add_future(1, row.index, states, log_densities);
    if (row.index > 0) add_future(-1, row.index - 1, previous, log_densities);
  }

  void add_filtering_weights(const Row& row, const ConstBlock& states,
                             View<double> log_weights) const override {
    add_future(-1, row.index, states, log_weights.data());
  }

 private:
  std::size_t size() const { return known_size > 0 ? known_size : sites_.size(); }

  /// The stand-in for the later rows, over the constants so far.
  void add_future(double sign, std::size_t row, const ConstBlock& states, double* values) const {
    const auto site = sites_[row];
    add(sign, site.future, site.centre, states, values, -*site.log_constant);
  }

  void add(double sign, const Sites::Quadratic<const double>& quadratic, const double* centre,
           const ConstBlock& states, double* values, double constant = 0) const {
    for_packs(states.count, [&](std::size_t first) {
      const auto offset = [&](std::size_t k) { return load(states[k] + first) - centre[k]; };
      Pack sum(constant);
      for (std::size_t i = 0; i < size(); ++i) {
        const double* const curvature = quadratic.curvature + i * size();
        Pack slope = quadratic.slope[i] - curvature[i] / 2 * offset(i);
        for (std::size_t j = 0; j < i; ++j) slope -= curvature[j] * offset(j);
        sum += slope * offset(i);
      }
      store(values + first, load(values + first) + sign * sum);
    });
  }

  const BoundModel& original_;
  const Sites& sites_;
  ModelInfo info_;
};

}  // namespace plait::gaussian
