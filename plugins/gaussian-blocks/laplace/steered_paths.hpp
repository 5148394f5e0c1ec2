#pragma once

#include "../common/approximation/approximation.hpp"
#include "../common/steering/steered_model.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait::gaussian {

/// Paths from about the last fit's law: runs of the model under its guide, with no weights. They
/// are made in batches, which grow as more are asked for.
class SteeredPaths {
 public:
  explicit SteeredPaths(Approximation& approximation)
      : approximation_(approximation),
        guide_(approximation),
        model_(approximation.model().problem(), guide_) {}

  /// Call it after each new fit.
  void forget() { batch_ = next_ = 0; }

  void draw(Random& random, View<double> path) {
    if (next_ == batch_) draw_batch(random);
    const BoundModel& original = approximation_.model();
    for (const Row& row : original.rows()) {
      get_particle(model_.original_states(states_of(row.index)), next_,
                   &path[row.index * original.dimension()]);
    }
    ++next_;
  }

 private:
  Block states_of(std::size_t row) const {
    const std::size_t size = model_.info().states.size();
    return {all_[row * size], size, batch_, all_.stride};
  }

  void draw_batch(Random& random) {
    constexpr std::size_t largest = 32;
    if (batch_ == 0) guide_.follow(approximation_);
    batch_ = std::clamp(2 * batch_, padded(1), largest);
    next_ = 0;
    const BoundModel& original = approximation_.model();
    const ModelInfo& info = model_.info();
    all_ = memory_.block(original.rows().size() * info.states.size(), batch_);
    for (const Row& row : original.rows()) {
      const Block noise =
          noise_.block(row.index == 0 ? info.initial_noise : info.transition_noise, batch_);
      fill_normal(random, noise);
      if (row.index == 0) {
        model_.initial(original.parameters(), row, noise, states_of(0));
      } else {
        model_.transition(original.parameters(), row, states_of(row.index - 1), noise,
                          states_of(row.index));
      }
    }
  }

  Approximation& approximation_;
  Guide guide_;
  SteeredModel model_;
  Buffer<> memory_;
  Buffer<> noise_;
  Block all_;
  std::size_t batch_ = 0;
  std::size_t next_ = 0;
};

}  // namespace plait::gaussian
