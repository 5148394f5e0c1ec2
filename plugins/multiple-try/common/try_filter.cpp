#include "try_filter.hpp"

#include "plait/toolkit/modelling/chosen_rows.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait {

TryFilter::TryFilter(Context& context)
    : Implements(context, Importance::Choice{.guided = Importance::chosen(context).guided}),
      resamples_(chosen_rows(Options(context)["resample_at"], model_.rows().size())) {}

void TryFilter::propose_around(const PathWalk& walk, View<const double> centre) {
  walk_ = &walk;
  centre_ = centre;
}

/// A walk ignores the parents, so its "noise" is the states themselves.
ConstBlock TryFilter::joint_noise(const Row& row, Random& random) {
  const Block drawn = drawn_.block(walk_ ? model_.dimension() : model_.noise(row), particles());
  walk_ ? walk_->draw(centre(row), random, drawn) : fill_normal(random, drawn);
  return drawn;
}

void TryFilter::move_tile(const Row& row, const ConstBlock& parents, const ConstBlock& noise,
                          const Block& states) const {
  if (walk_ == nullptr) return ParticleFilter::move_tile(row, parents, noise, states);
  for (std::size_t k = 0; k < states.components; ++k) {
    std::copy_n(noise[k], padded(states.count), states[k]);
  }
}

void TryFilter::weigh_tile(const Row& row, const ConstBlock& parents, const ConstBlock& states,
                           double* log_weights) const {
  if (walk_ == nullptr) return ParticleFilter::weigh_tile(row, parents, states, log_weights);
  thread_local Buffer<> buffer;
  double* const log_transition = buffer.take(states.count).data();
  model_.transition_log_density(row, parents, states, log_transition);
  model_.weigh(row, states, log_weights);
  walk_->discount(centre(row), states, log_weights);
  carry({log_weights, states.count}, log_transition, 0);
}

}  // namespace plait
