#include "filtering_view.hpp"

#include <array>
#include <cmath>
#include <utility>

namespace plait::gaussian {

void FilteringView::begin(const LookingAhead& model, FilterObserver& observer,
                          std::size_t improper_rows) {
  observer_ = &observer;
  improper_rows_ = improper_rows;
  model_ = &model;
  untold = 0;
}

double FilteringView::reweigh(const Row& row, const Weighted& particles) {
  const View<double> log_weights = log_weights_.take(particles.count());
  std::transform(particles.weights, particles.weights + log_weights.size(), log_weights.begin(),
                 [](double weight) { return std::log(weight); });
  model_->add_filtering_weights(row, particles.states, log_weights);
  ConstBlock states = particles.states;
  states.components = size_;
  return weights_.assign_logs(states, log_weights.data()) -
         std::log(particles.total() / static_cast<double>(particles.count()));
}

void FilteringView::observe(const Row& row, const Generation& generation) {
  untold += generation.log_likelihood;
  if (row.index < improper_rows_) return show_unknown(row);
  const double excess = reweigh(row, generation.particles);
  observer_->observe(row, {.particles = weights_,
                           .ancestors = row.index > improper_rows_ ? generation.ancestors : nullptr,
                           .log_likelihood = std::exchange(untold, -excess) + excess});
}

/// No weights turn particles into an improper law.
void FilteringView::show_unknown(const Row& row) {
  const Block particle = unknown_.block(size_, 1);
  std::fill(particle[0], particle[size_], not_a_number);
  alignas(alignment) static constexpr std::array<double, padded(1)> one = {1};
  observer_->observe(
      row, {.particles = {particle, one.data(), one.data()}, .variances = variances_.data()});
}

}  // namespace plait::gaussian
