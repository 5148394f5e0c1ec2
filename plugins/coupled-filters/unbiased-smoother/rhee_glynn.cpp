#include "rhee_glynn.hpp"

#include "plait/plugin.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {
namespace {

std::size_t last_m(const RheeGlynn::Plan& plan) { return plan.burn_in + plan.averaged - 1; }

/// The share of the averaged estimators that start at iteration n.
double own_factor(const RheeGlynn::Plan& plan, std::size_t n) {
  return n >= plan.burn_in && n <= last_m(plan) ? 1 / static_cast<double>(plan.averaged) : 0;
}

/// The share of them that start before it, over the chance that truncation lets it happen.
double difference_factor(const RheeGlynn::Plan& plan, std::size_t n) {
  if (n <= plan.burn_in) return 0;
  if (n > last_m(plan))
    return std::pow(1 - plan.truncation, -static_cast<double>(n - last_m(plan)));
  return static_cast<double>(n - plan.burn_in) / static_cast<double>(plan.averaged);
}

}  // namespace

RheeGlynn::RheeGlynn(const Problem& problem, ResamplingCoupling& coupling, PathMethod method)
    : parameters_(fixed_parameters(*problem.prior)), method_(method), filters_(problem, coupling) {
  paths_.fill(std::vector<double>(path_size(problem)));
  if (!BoundModel(problem).bind(parameters_)) {
    throw InputError("parameters: the model finds these values impossible.");
  }
}

RheeGlynn::Result RheeGlynn::run(const Plan& plan, Random& random, StateSums* sums) {
  plan_ = plan;
  sums_ = sums;
  if (sums != nullptr) sums->clear();
  begin_chain(0, own_factor(plan, 0), random);
  std::size_t n = 0;
  // The difference at the meeting counts: the paths are equal, but not the particles behind them.
  while (n < 2 || paths_[0] != paths_[1]) {
    if (n >= last_m(plan) && random.uniform() < plan.truncation) return {End::truncated, n};
    if (n == plan.max_iterations) return {End::capped, n};
    const double difference = difference_factor(plan, ++n);
    advance(n == 1 ? 1 : 2, {own_factor(plan, n) + difference, -difference}, random);
    if (n == 1) begin_chain(1, -difference, random);
  }
  const Result result = {End::met, n};
  // From here Y is X by definition, which not every coupling would keep it.
  while (sums != nullptr && n < last_m(plan)) advance(1, {own_factor(plan, ++n), 0}, random);
  return result;
}

/// Repeating a pass that loses every particle changes the law of both starts alike, so adds no
/// bias.
void RheeGlynn::begin_chain(std::size_t chain, double factor, Random& random) {
  constexpr int attempts = 1000;
  const Pass pass = {.parameters = parameters_,
                     .path = method_ == PathMethod::ancestor ? PathMethod::trace : method_};
  const View<double> path = paths_[chain];
  for (int attempt = 0; attempt < attempts; ++attempt) {
    if (!filters_.run({&pass, 1}, plan_.particles, random)) continue;
    draw({&path, 1}, {factor, 0}, random);
    return;
  }
  throw LostParticles(
      "the filter nearly always loses every particle. Use more particles, or parameters that suit "
      "the data better.");
}

void RheeGlynn::advance(std::size_t chains, const Factors& factors, Random& random) {
  const std::array passes = {Pass{parameters_, paths_[0], method_},
                             Pass{parameters_, paths_[1], method_}};
  const std::array<View<double>, 2> paths = {paths_[0], paths_[1]};
  if (!filters_.run({passes.data(), chains}, plan_.particles, random)) {
    throw std::runtime_error("the model calls a path impossible that it found possible before.");
  }
  draw({paths.data(), chains}, factors, random);
}

void RheeGlynn::draw(View<const View<double>> paths, const Factors& factors, Random& random) {
  const bool counts = sums_ != nullptr && factors != Factors{0, 0};
  if (counts && plan_.rao_blackwell) {
    filters_.draw_paths(
        random, paths,
        [&](std::size_t side, std::size_t row, const ConstBlock& states, const double* weights) {
          sums_->add(factors[side], row, states, weights);
        });
    return;
  }
  filters_.draw_paths(random, paths);
  for (std::size_t side = 0; counts && side < paths.size(); ++side) {
    sums_->add(factors[side], paths[side]);
  }
}

}  // namespace plait
