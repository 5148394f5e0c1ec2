#pragma once

#include "filtering_view.hpp"
#include "guide.hpp"
#include "plait/abi/steering.hpp"

namespace plait::gaussian {

/// A model with the likelihood and the smoothing law of the original, whose steps a guide steers.
///
/// Two more states make that so. The *message* is the guide's look-ahead at the last observed row.
/// The *debt* is the log-weight of the steps since the observed row before, and the change in the
/// message. An observed row's weight pays it.
class SteeredModel final : public Model, public LookingAhead {
 public:
  /// All outlive it. The guide may change between passes.
  SteeredModel(const Problem& original, const Steering& steering, const Guide& guide);
  SteeredModel(const Problem& original, const Guide& guide)
      : SteeredModel(original, *find<Steering>(*original.model), guide) {}

  const void* extension(const char* wanted) const noexcept override;
  const ModelInfo& info() const override { return info_; }
  bool derive(View<double> values) const override { return original_.derive(values); }
  void initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
               const Block& states) const override;
  void transition(const Parameters& parameters, const Row& row, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override;
  void observation_log_density(const Parameters& parameters, const Row& row,
                               const ConstBlock& states, double* log_densities) const override;

  std::size_t original_size() const { return size_; }
  ConstBlock original_states(const ConstBlock& states) const {
    return {states.data, size_, states.count, states.stride};
  }

  void add_filtering_weights(const Row& row, const ConstBlock& states,
                             View<double> log_weights) const override;

 private:
  void move(const Parameters& parameters, const Row& row, const ConstBlock& previous,
            const ConstBlock& noise, const Block& states) const;
  /// Writes the original's states, and the steps' log-weight as the debt.
  void take_steps(const Parameters& parameters, const Row& row, ConstBlock previous,
                  const ConstBlock& noise, const Block& states) const;

  const Model& original_;
  const Steering& steering_;
  const Guide& guide_;
  View<const Row> rows_;
  std::size_t size_;
  bool needs_keys_;
  /// How many of a row's steps have their normals in its noise. The rest come from its stream.
  std::size_t noisy_steps_ = 1;
  std::vector<const char*> names_;
  ModelInfo info_;
};

}  // namespace plait::gaussian
