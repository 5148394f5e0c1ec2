#include "path_walk.hpp"

#include "plait/checkpoint.hpp"
#include "plait/math/constants.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/modelling/continuity.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait {

PathWalk::PathWalk(const Context& context)
    : categories_(context.problem().model->info().categories) {
  const Options option = Options(context)[categories_ > 0 ? "keep" : "sd"];
  const std::size_t dimension = context.problem().model->info().states.size();
  const auto values = static_cast<double>(path_size(context.problem()));
  adaptive_ = option.is("auto");
  if (categories_ > 0) {
    sizes_ = {adaptive_ ? 1 / (1 + values) : 1 - option.number()};
  } else {
    require_continuous_states(context);
    sizes_ = adaptive_ ? std::vector(dimension, 1 / std::sqrt(values)) : option.numbers(dimension);
  }
}

void PathWalk::draw(const double* centre, Random& random, const Block& states) const {
  if (categories_ > 0) {
    for (std::size_t i = 0; i < states.count; ++i) {
      const std::size_t shift =
          random.uniform() < sizes_[0] ? 1 + random.below(categories_ - 1) : 0;
      states[0][i] = static_cast<double>((static_cast<std::size_t>(*centre) + shift) % categories_);
    }
    return;
  }
  fill_normal(random, states);
  for (std::size_t k = 0; k < states.components; ++k) {
    for (std::size_t i = 0; i < padded(states.count); ++i) {
      states[k][i] = centre[k] + sizes_[k] * states[k][i];
    }
  }
}

void PathWalk::discount(const double* centre, const ConstBlock& states, double* log_weights) const {
  if (categories_ > 0) {
    const double kept = std::log1p(-sizes_[0]);
    const double changed = std::log(sizes_[0] / static_cast<double>(categories_ - 1));
    for (std::size_t i = 0; i < states.count; ++i) {
      log_weights[i] -= states[0][i] == *centre ? kept : changed;
    }
    return;
  }
  for (std::size_t k = 0; k < states.components; ++k) {
    const double inverse = 1 / sizes_[k];
    const double constant = std::log(sizes_[k]) + log_root_two_pi;
    for (std::size_t i = 0; i < states.count; ++i) {
      const double step = (states[k][i] - centre[k]) * inverse;
      log_weights[i] += step * step / 2 + constant;
    }
  }
}

double PathWalk::log_density(View<const double> centre, View<const double> path) const {
  double discounted = 0;
  for (std::size_t at = 0; at < path.size(); at += sizes_.size()) {
    discount(&centre[at], {&path[at], sizes_.size(), 1, 1}, &discounted);
  }
  return -discounted;
}

void PathWalk::adapt(const Step& step, double acceptance) {
  if (!adaptive_ || !step.adapting()) return;
  constexpr double wanted_acceptance = 0.3;
  const double gain = 1 / std::pow(static_cast<double>(step.iteration + 1), 0.6);
  for (double& size : sizes_) size *= std::exp(gain * (acceptance - wanted_acceptance));
  if (categories_ > 0) sizes_[0] = std::min(sizes_[0], 1 - 1 / static_cast<double>(categories_));
}

void PathWalk::checkpoint(Archive& archive) { exchange(archive, "sizes", View<double>(sizes_)); }

}  // namespace plait
