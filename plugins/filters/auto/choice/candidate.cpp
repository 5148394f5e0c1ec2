#include "choice/candidate.hpp"

#include <cmath>
#include <exception>

#include "plait/abi/approximation.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/model.hpp"
#include "plait/abi/pass_cost.hpp"

namespace plait::choice {
namespace {

/// A filter whose preparation costs more particles than a sampler would ever use cannot pay.
constexpr double highest_fixed_cost = 16384;
constexpr double guessed_operations_a_state = 50;

}  // namespace

double Candidate::estimate(View<const double> parameters, std::size_t particles,
                           std::size_t number) const {
  constexpr std::uint64_t trial_key = 0x747269616c;
  if (filter->particles() != particles) filter->suggest_particles(particles);
  Random random = {trial_key, number};
  try {
    const double result = filter->run({.parameters = parameters}, random);
    return std::isfinite(result) ? result : -infinity;
  } catch (const std::runtime_error&) {
    return -infinity;  // The sampler's own passes meet the fault too, and tell of it.
  }
}

Candidates::Candidates(Context& context)
    : particle_operations(guessed_operations_a_state *
                          static_cast<double>(path_size(context.problem()) + 1)) {
  const Options options(context);
  if (options["candidates"].size() == 0) options["candidates"].fail("name at least one filter.");
  std::exception_ptr first_error;
  for (const Options& option : options["candidates"].items()) {
    Candidate candidate = {.name = option["plugin"].text()};
    try {
      candidate.filter = create<Filter>(context, option, context.problem());
    } catch (const InputError&) {
      if (!first_error) first_error = std::current_exception();
      continue;
    }
    Filter& filter = *candidate.filter;
    candidate.is_unbiased = likelihood_kind(filter) != LikelihoodKind::approximate;
    candidate.is_plain =
        find<BiasedLikelihood>(filter) == nullptr && find<ApproximateLikelihood>(filter) == nullptr;
    if (const auto* const stated = find<PassCost>(filter)) {
      const PassCost::Operations operations = stated->pass_cost();
      particle_operations = std::max(operations.per_plain_particle, 1.0);
      candidate.fixed_cost = operations.fixed / particle_operations;
      candidate.particle_cost = operations.per_particle / particle_operations;
      candidate.is_plain = false;
    }
    if (options["particles"].is_number()) filter.suggest_particles(options["particles"].count());
    if (candidate.fixed_cost <= highest_fixed_cost || all.empty())
      all.push_back(std::move(candidate));
  }
  if (all.empty()) std::rethrow_exception(first_error);
}

}  // namespace plait::choice
