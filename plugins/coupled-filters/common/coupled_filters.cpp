#include "coupled_filters.hpp"

#include "plait/toolkit/noise.hpp"

namespace plait {

CoupledFilters::CoupledFilters(const Problem& problem, ResamplingCoupling& scheme)
    : scheme_(scheme),
      pair_(find<PairResampling>(scheme)),
      conditional_(find<ConditionalResampling>(scheme)),
      conditional_pair_(find<ConditionalPairResampling>(scheme)),
      systems_{ParticleSystem(problem), ParticleSystem(problem)} {}

template <class Law>
CoupledFilters::Indices CoupledFilters::pick_each(Law law, Random& random) {
  if (sides_ == 1) return {pick(law(0), random), 0};
  const auto [first, second] = maximal_.pick_pair(law(0), law(1), random);
  return {first, second};
}

const double* CoupledFilters::reference(std::size_t side, const Row& row) {
  return &passes_[side].reference[row.index * systems_[side].bound_model().dimension()];
}

bool CoupledFilters::begin(std::size_t side, std::size_t particles) {
  const Pass& pass = passes_[side];
  BoundModel& model = systems_[side].bound_model();
  systems_[side].begin_pass(particles, History::keep_for(pass.path));
  // A smoother runs at one value again and again, and binding can cost more than a short pass.
  const bool same =
      std::equal(pass.parameters.begin(), pass.parameters.end(), model.parameters().data);
  if (!bound_[side] || !same) bound_[side] = model.bind(pass.parameters);
  log_likelihoods_[side] = bound_[side] ? 0 : -infinity;
  return bound_[side];
}

bool CoupledFilters::run(View<const Pass> passes, std::size_t particles, Random& random) {
  sides_ = passes.size();
  std::copy(passes.begin(), passes.end(), passes_.begin());
  const bool conditional = !passes[0].reference.empty();
  for (std::size_t side = 0; side < sides_; ++side) {
    if (!begin(side, particles)) return false;
  }
  slots_.fill(static_cast<Index>(random.below(particles)));
  const BoundModel& model = systems_[0].bound_model();
  for (const Row& row : model.rows()) {
    for (std::size_t side = 0; side < sides_; ++side) {
      History& history = systems_[side].generations();
      history.open(row.index);
      resampled_[side] = {systems_[side].last_weights(), history.ancestors(row.index)};
    }
    if (row.index > 0) resample(row, random);
    const Block noise = noise_.block(model.noise(row), particles);
    fill_normal(random, noise);
    for (std::size_t side = 0; side < sides_; ++side) {
      systems_[side].propagate_row(row, {.noise = noise,
                                         .reference = conditional ? reference(side, row) : nullptr,
                                         .slot = static_cast<std::size_t>(slots_[side])});
      log_likelihoods_[side] += systems_[side].settle_weights(row);
      if (log_likelihoods_[side] == -infinity) return false;
    }
  }
  return true;
}

void CoupledFilters::resample(const Row& row, Random& random) {
  if (!passes_[0].reference.empty()) {
    resample_around_references(row, random);
  } else if (sides_ == 1) {
    scheme_.draw(resampled_[0].particles, random, resampled_[0].ancestors);
  } else {
    pair_->draw_pair(resampled_[0], resampled_[1], random);
  }
}

void CoupledFilters::resample_around_references(const Row& row, Random& random) {
  Indices parents = slots_;
  if (passes_[0].path == PathMethod::ancestor) {
    parents = pick_each(
        [&](std::size_t side) { return systems_[side].parent_weights(row, reference(side, row)); },
        random);
  }
  if (sides_ == 1) {
    slots_[0] = static_cast<Index>(conditional_->draw_conditional(
        resampled_[0].particles, parents[0], random, resampled_[0].ancestors));
    return;
  }
  const auto [first, second] = conditional_pair_->draw_conditional_pair(
      resampled_[0], resampled_[1], {parents[0], parents[1]}, random);
  slots_ = {first, second};
}

void CoupledFilters::draw_paths(Random& random, View<const View<double>> paths,
                                const Visitor& visit) {
  std::array<Weighted, 2> laws = {systems_[0].last_weights(), systems_[1].last_weights()};
  const auto law = [&](std::size_t side) { return laws[side]; };
  if (passes_[0].path != PathMethod::backward) {
    const Indices last = pick_each(law, random);
    for (std::size_t side = 0; side < sides_; ++side) {
      History& history = systems_[side].generations();
      history.trace(last[side], paths[side]);
      if (visit) history.trace_all(laws[side].weights, std::bind_front(std::cref(visit), side));
    }
    return;
  }
  const BoundModel& model = systems_[0].bound_model();
  for (std::size_t row = model.rows().size(); row-- > 0;) {
    const Indices drawn = pick_each(law, random);
    for (std::size_t side = 0; side < sides_; ++side) {
      if (visit) visit(side, row, laws[side].states, laws[side].weights);
      double* const state = &paths[side][row * model.dimension()];
      get_particle(laws[side].states, static_cast<std::size_t>(drawn[side]), state);
      if (row > 0) laws[side] = systems_[side].parent_weights(model.rows()[row], state);
    }
  }
}

}  // namespace plait
