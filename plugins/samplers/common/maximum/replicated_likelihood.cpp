#include "replicated_likelihood.hpp"

#include <numeric>

#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/filtering/blocks.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"

namespace plait {
namespace {

/// The log of the mean of the likelihoods, with the jackknife's standard error.
Maximiser::Likelihood pooled(std::vector<double> logs) {
  const auto count = static_cast<double>(logs.size());
  std::ranges::sort(logs);
  // The sum without the largest is kept apart, since the largest may swamp it.
  const double top = logs.back();
  const double second = logs[logs.size() - 2];
  if (second == -infinity) return {top - std::log(count), infinity};
  double rest = 0;
  for (std::size_t k = 0; k + 1 < logs.size(); ++k) rest += std::exp(logs[k] - second);
  const double total = 1 + rest * std::exp(second - top);
  for (double& each : logs) each = std::log(total - std::exp(each - top));
  logs.back() = second - top + std::log(rest);
  const double mean = std::accumulate(logs.begin(), logs.end(), 0.0) / count;
  double squares = 0;
  for (const double each : logs) squares += (each - mean) * (each - mean);
  return {top + std::log(total / count), std::sqrt(squares * (count - 1) / count)};
}

/// With blocks, the product of their means is far less noisy than the mean of their products.
Maximiser::Likelihood pooled_passes(Filter& filter, View<const double> parameters,
                                    std::size_t passes, Random& random) {
  const auto* const factors = find<BlockedPass>(filter) ? find<LikelihoodFactors>(filter) : nullptr;
  std::vector<std::vector<double>> logs;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    const double whole = filter.run({.parameters = parameters}, random);
    const View<const double> parts = factors ? factors->log_factors() : View(&whole, 1);
    logs.resize(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k) logs[k].push_back(parts[k]);
  }
  Maximiser::Likelihood total = {0, 0};
  for (const std::vector<double>& each : logs) {
    const Maximiser::Likelihood part = pooled(each);
    total = {total.log + part.log, std::hypot(total.standard_error, part.standard_error)};
  }
  return total;
}

}  // namespace

Maximiser::Likelihood replicated_likelihood(Filter& filter, const Problem& problem,
                                            View<const double> parameters, const Options& options,
                                            double wanted_error, Random& random) {
  constexpr std::size_t pilot_particles = 1024;
  // A pass in blocks may cost all that it can afford for this error, and less for a larger one.
  constexpr double finest_error = 0.03;
  const std::size_t passes = options["evaluations"].count();
  std::size_t most = options["max_particles"].count();
  const bool in_blocks = find<BlockedPass>(filter) != nullptr;
  if (in_blocks) {
    const double share = std::min(std::pow(finest_error / wanted_error, 2), 1.0);
    const auto affordable = static_cast<double>(affordable_block_particles(problem));
    most = std::min(most, static_cast<std::size_t>(std::ceil(share * affordable)));
  }
  const bool is_free = filter.suggest_particles(std::min(pilot_particles, most));
  if (in_blocks && most < 2 * pilot_particles) {
    filter.suggest_particles(most);
  } else if (is_free) {
    const ParticleRule rule = {.target = wanted_error * wanted_error,
                               .fewest = pilot_particles,
                               .most = most,
                               .largest_change = infinity};
    rule.apply(filter,
               std::pow(pooled_passes(filter, parameters, passes, random).standard_error, 2));
  }
  return pooled_passes(filter, parameters, passes, random);
}

}  // namespace plait
