#include "importance_evidence.hpp"

#include "filter_pool.hpp"
#include "plait/abi/draft/prior_structure.hpp"
#include "plait/toolkit/mcmc/relabeller.hpp"
#include "student_mixture.hpp"

namespace plait {
namespace {

/// The fitted mixture, with a share of the prior so that no part of the posterior is out of reach.
class DefensiveMixture {
 public:
  DefensiveMixture(const Prior& prior, const Visits& visits)
      : proper_(*find<PriorStructure>(prior)), log_constant_(proper_.log_constant()) {
    if (prior.dimension() > 0)
      mixture_ = fit_mixture(visits, conditional_variances(visits, {}), Chart::widest(prior));
  }

  /// Returns false for a draw that is no position.
  bool draw(Random& random, View<double> position) const {
    if (mixture_.empty() || random.uniform() < prior_share) {
      proper_.draw(random, position);
      return true;
    }
    return mixture_.try_draw(random, position) && mixture_.chart().leave(position).has_value();
  }

  /// The log of the prior's density over its own.
  double log_ratio(const Point& point) const {
    if (mixture_.empty()) return 0;
    std::vector<double> charted = point.position;
    const double log_jacobian = mixture_.chart().enter(charted);
    const double excess =
        mixture_.log_density(charted) + log_jacobian - point.log_prior - log_constant_;
    const double top = std::max(excess, 0.0);
    return -top -
           std::log(prior_share * std::exp(-top) + (1 - prior_share) * std::exp(excess - top));
  }

 private:
  static constexpr double prior_share = 0.05;

  const PriorStructure& proper_;
  double log_constant_;
  StudentMixture mixture_;
};

Visits visits_of(const Prior& prior, View<const double> draws) {
  constexpr double worth = 0.2;  // The draws of a chain are not independent.
  const std::size_t width = std::max<std::size_t>(prior.terms().size(), 1);
  Visits visits(prior.dimension());
  Point point(prior);
  for (std::size_t first = 0; first < std::max(draws.size(), width); first += width) {
    prior.unconstrain(draws.slice(first, prior.terms().size()), point.position);
    if (point.constrain(prior)) visits.add({.worth = worth, .position = point.position});
  }
  if (visits.size() == 0) throw InputError("none of its draws is possible under its priors.");
  return visits;
}

}  // namespace

EvidenceEstimator::Estimate importance_evidence(Context& context, Filter& filter,
                                                View<const double> draws, Random& random) {
  constexpr std::size_t fewest_particles = 64;
  constexpr double fewest_effective = 100;
  constexpr std::size_t easy_dimension = 30;
  const Prior& prior = *context.problem().prior;
  // The weights grow uneven with the dimension. An exact likelihood adds no noise to them, and is
  // cheap enough for many more.
  const bool is_large = prior.dimension() > easy_dimension;
  const std::size_t count = is_large ? 40000 : 4000;
  const std::size_t largest_dimension = filter.particles() == 0 ? 100 : easy_dimension;
  if (prior.dimension() > largest_dimension) {
    throw InputError("importance sampling cannot cover more than " +
                     std::to_string(largest_dimension) + " free parameters.");
  }
  const Visits visits = visits_of(prior, draws);
  const DefensiveMixture proposal(prior, visits);
  FilterPool pool(context, filter);
  for (std::size_t k = 0; k < visits.size(); ++k) pool.failures().visit(visits[k].position);
  filter.suggest_particles(fewest_particles);
  pool.choose_at(draws.slice(0, prior.terms().size()), FilterUse::estimates);
  const ParticleRule rule = {.target = 0.5, .most = Options(context)["max_particles"].count()};
  pool.quieten(rule, /*tolerance=*/1.5, random,
               [&](std::size_t index, Evaluator& evaluator, Random& own) {
                 Point point(prior);
                 const std::size_t place = Random{index}.below(visits.size());
                 std::ranges::copy(visits[place].position, point.position.begin());
                 return evaluator.evaluate(point, own);
               });

  // Draws whose labels are in order cover one of K! equal parts of the posterior, and so do these.
  const Relabeller relabeller(context.problem());
  std::vector<double> log_weights(count, -infinity);
  pool.run(count, random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    Point point(prior);
    if (!proposal.draw(own, point.position) || !point.constrain(prior)) return;
    if (!std::ranges::equal(Relabeller(relabeller).ordered(point.parameters), point.parameters))
      return;
    if (evaluator.evaluate(point, own) > -infinity)
      log_weights[index] = point.log_likelihood + proposal.log_ratio(point);
  });
  if (const FailureTally& failed = pool.failures().unreported(); failed.near > 0) {
    context.warn(("The evidence may be too low, since the model could not be computed at " +
                  std::to_string(failed.near) +
                  " points near the posterior. The first: " + failed.cause)
                     .c_str());
  }
  const double top = std::ranges::max(log_weights);
  if (top == -infinity) throw InputError("the data were impossible wherever they were tried.");
  double sum = 0;
  double squares = 0;
  for (const double log_weight : log_weights) {
    sum += std::exp(log_weight - top);
    squares += std::exp(2 * (log_weight - top));
  }
  const double effective = sum * sum / squares;
  if (is_large && effective < 4 * fewest_effective)
    throw InputError("a few importance weights outweigh the rest. Fit the model with smc2.");
  if (effective < fewest_effective) {
    context.warn(
        "A few importance weights outweigh the rest, so the evidence and its standard error may "
        "both be too low. Fit the model with smc2.");
  }
  const auto labels = static_cast<double>(context.problem().model->info().categories);
  const auto size = static_cast<double>(count);
  return {top + std::log(sum / size) + (relabeller.acts() ? std::lgamma(labels + 1) : 0),
          std::sqrt(std::max(size / effective - 1, 0.0) / (size - 1))};
}

}  // namespace plait
