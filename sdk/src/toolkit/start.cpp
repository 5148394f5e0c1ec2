#include "plait/toolkit/start.hpp"

#include <algorithm>
#include <functional>

#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/failures.hpp"
#include "plait/toolkit/mcmc/moderate_start.hpp"

namespace plait {
namespace {

Point best_of_draws(const Prior& prior, Filter& filter, Random& random,
                    const std::function<double(const Point&)>& estimate) {
  constexpr std::size_t draws_a_round = 16;
  constexpr std::size_t rounds = 12;
  constexpr std::size_t most_particles = 16384;
  Point best(prior);
  Point candidate(prior);
  const auto consider = [&] {
    candidate.log_likelihood = estimate(candidate);
    if (candidate.log_target() > best.log_target()) best = candidate;
  };
  for (std::size_t round = 0; round < rounds; ++round) {
    for (std::size_t draw = 0; draw < draws_a_round; ++draw) {
      prior.draw_start(random, candidate.position);
      if (candidate.constrain(prior)) consider();
      if (moderate_start(prior, candidate, random)) consider();
      if (prior.dimension() == 0 && best.log_target() > -infinity) break;
    }
    if (best.log_target() > -infinity) return best;
    if (filter.particles() < most_particles) filter.suggest_particles(2 * filter.particles());
  }
  const char* const advice =
      filter.particles() == 0
          ? ""
          : R"( Give the parameters plausible "init" values, or use more particles.)";
  throw std::runtime_error("found no place to start: the data were impossible at each of " +
                           std::to_string(rounds * draws_a_round) + " draws from the prior." +
                           advice);
}

}  // namespace

Point find_start(const Prior& prior, Filter& filter, Random& random) {
  return best_of_draws(prior, filter, random,
                       [&](const Point& point) { return filter.run({point.parameters}, random); });
}

Point find_start(Context& context, const Prior& prior, Filter& filter, Random& random) {
  Failures failures;
  Point best = best_of_draws(prior, filter, random, [&](const Point& point) {
    const double estimate =
        failures.attempt(point.position, [&] { return filter.run({point.parameters}, random); });
    failures.check_start(*context.problem().prior);
    return estimate;
  });
  failures.report(context);
  return best;
}

double run_until_possible(Filter& filter, const Pass& pass, Random& random) {
  constexpr int attempts = 1000;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const double log_likelihood = filter.run(pass, random);
    if (log_likelihood > -infinity) return log_likelihood;
  }
  throw std::runtime_error("the filter nearly always loses every particle. Use more particles.");
}

std::vector<double> fixed_parameters(const Prior& prior) {
  std::vector<double> values;
  values.reserve(prior.terms().size());
  for (const PriorTerm& term : prior.terms()) values.push_back(term.value);
  const auto open =
      std::find_if(values.begin(), values.end(), [](double value) { return std::isnan(value); });
  if (open == values.end()) return values;
  std::string name = prior.terms()[open - values.begin()].name;
  name = name.substr(0, name.find('['));
  throw InputError("parameters." + name + ": this sampler runs at fixed parameters, but " + name +
                   " is free. Give it a value, as in --set parameters." + name +
                   "=VALUE, or give its prior an \"init\".");
}

void checkpoint_particles(Archive& archive, Filter& filter) {
  checkpoint_choice(archive, filter);
  std::size_t count = filter.particles();
  exchange(archive, "particles", count);
  if (count != filter.particles()) filter.suggest_particles(count);
}

}  // namespace plait
