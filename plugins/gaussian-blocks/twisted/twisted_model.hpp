#pragma once

#include "approximation.hpp"
#include "plait/math/pack.hpp"
#include "plait/plugin.hpp"

namespace plait::twisted {

/// A model with the same smoothing law as the original: it moves as the approximation does, and
/// weighs by the true observation density over its stand-in. Its likelihood is the original's over
/// the approximation's. It follows the approximation, and ignores the parameters that it is given.
template <int Size>
class TwistedModel final : public Implements<Model, TransitionDensity> {
 public:
  TwistedModel(const BoundModel& original, const Approximation<Size>& approximation)
      : original_(original), approximation_(approximation), info_(original.model().info()) {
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
    const auto& site = approximation_.site(row.index);
    for (Eigen::Index i = 0; i < site.offset.size(); ++i) {
      for_packs(states.count, [&](std::size_t first) {
        Pack sum(site.offset[i]);
        for (Eigen::Index j = 0; row.index > 0 && j < site.matrix.cols(); ++j) {
          sum += site.matrix(i, j) * load(previous[j] + first);
        }
        for (Eigen::Index j = 0; j < site.root.cols(); ++j)
          sum += site.root(i, j) * load(noise[j] + first);
        store(states[i] + first, sum);
      });
    }
  }

  void observation_log_density(const Parameters& /*parameters*/, const Row& row,
                               const ConstBlock& states, double* log_densities) const override {
    original_.weigh(row, states, log_densities);
    add(-1, approximation_.site(row.index).observation, row.index, states, log_densities);
  }

  void transition_log_density(const Parameters& /*parameters*/, const Row& row,
                              const ConstBlock& previous, const ConstBlock& states,
                              double* log_densities) const override {
    original_.transition_log_density(row, previous, states, log_densities);
    add(1, approximation_.site(row.index).observation, row.index, states, log_densities);
    add_future(1, row.index, states, log_densities);
    if (row.index > 0) add_future(-1, row.index - 1, previous, log_densities);
    const double constant = std::log(approximation_.site(row.index).determinant) / 2 -
                            (row.index > 0 ? 0 : approximation_.whole());
    for_packs(states.count, [&](std::size_t first) {
      store(log_densities + first, load(log_densities + first) + constant);
    });
  }

  void add_future(double sign, std::size_t row, const ConstBlock& states, double* values) const {
    add(sign, approximation_.site(row).future, row, states, values);
  }

 private:
  void add(double sign, const Quadratic<Size>& quadratic, std::size_t row, const ConstBlock& states,
           double* values) const {
    const auto& centre = approximation_.site(row).centre;
    for_packs(states.count, [&](std::size_t first) {
      const auto offset = [&](Eigen::Index k) { return load(states[k] + first) - centre[k]; };
      Pack sum(quadratic.constant);
      for (Eigen::Index i = 0; i < centre.size(); ++i) {
        Pack slope(quadratic.slope[i]);
        for (Eigen::Index j = 0; j < centre.size(); ++j)
          slope -= quadratic.curvature(i, j) / 2 * offset(j);
        sum += slope * offset(i);
      }
      store(values + first, load(values + first) + sign * sum);
    });
  }

  const BoundModel& original_;
  const Approximation<Size>& approximation_;
  ModelInfo info_;
};

}  // namespace plait::twisted
