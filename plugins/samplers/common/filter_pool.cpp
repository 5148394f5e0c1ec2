#include "filter_pool.hpp"

#include <atomic>
#include <numeric>

#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/draft/early_rejection.hpp"
#include "plait/toolkit/filtering/chunks.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"

namespace plait {
namespace {

/// A guide that has lost its way can give weights that are all rounding error. The approximation
/// tells that from a likelihood which has no bound.
void check_vast_estimate(Filter& filter, View<const double> parameters, double estimate) {
  constexpr double vast = 1e4;
  if (estimate < vast || find<ApproximateGradient>(filter) == nullptr) return;
  auto* const approximation = find<ApproximateLikelihood>(filter);
  if (approximation != nullptr && approximation->approximate(parameters) < 0)
    throw std::runtime_error("the filter's estimate was vastly above its own approximation.");
}

}  // namespace

double Evaluator::evaluate(Point& point, Random& random, double floor) {
  if (!point.constrain(prior_)) return -infinity;
  point.log_likelihood = failures_.attempt(point.position, [&] {
    if (approximate_) return find<ApproximateLikelihood>(filter_)->approximate(point.parameters);
    if (auto* early = find<EarlyRejection>(filter_)) early->end_below(floor - point.log_prior);
    const double estimate = filter_.run({.parameters = point.parameters}, random);
    check_vast_estimate(filter_, point.parameters, estimate);
    return estimate;
  });
  return point.log_target();
}

FilterPool::Copy FilterPool::borrow() {
  const std::scoped_lock lock(mutex_);
  if (idle_.empty()) return {create<Filter>(context_, "filter"), {}};
  Copy copy = std::move(idle_.back());
  idle_.pop_back();
  return copy;
}

std::size_t FilterPool::run(std::size_t count, Random& random, const Task& task) {
  return run_all(count, random, task, 0);
}

std::size_t FilterPool::run_points(std::size_t count, Random& random, const Task& task) {
  return run_all(count, random, task, 32);
}

std::size_t FilterPool::run_all(std::size_t count, Random& random, const Task& task,
                                std::size_t patience) {
  const std::uint64_t key = random();
  std::vector<Failures> branches(count, failures_.branch());
  const auto has_failed = [](const Failures& branch) { return branch.unreported().count > 0; };
  std::atomic<std::size_t> first_failed = 0;
  const auto is_hopeless = [&] { return patience > 0 && first_failed == patience; };
  const auto work = [&](std::size_t index, std::size_t /*one*/) {
    if (is_hopeless()) return;
    Copy copy = borrow();
    follow_filter(*copy.filter, original_);
    auto* const approximation = find<ApproximateLikelihood>(*copy.filter);
    if (approximation != nullptr && !anchor_.empty() && copy.anchor != anchor_)
      approximation->anchor(copy.anchor = anchor_);
    Evaluator evaluator(*context_.problem().prior, *copy.filter, branches[index]);
    Random own = {key, index};
    task(index, evaluator, own);
    if (!evaluator.is_anchored()) copy.anchor.clear();
    if (index < patience && has_failed(branches[index])) ++first_failed;
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(copy));
  };
  Chunks(context_).each(count, work, 1);
  if (is_hopeless()) {
    throw std::runtime_error("the model could not be computed at any of " +
                             std::to_string(patience) + " points in a row: " + branches[0].cause());
  }
  for (const Failures& branch : branches) failures_.merge(branch);
  return static_cast<std::size_t>(std::ranges::count_if(branches, has_failed));
}

bool FilterPool::choose_at(View<const double> parameters, FilterUse use) {
  anchor(parameters);
  if (find<FilterChoice>(original_) == nullptr) return false;
  if (auto* const approximation = find<ApproximateLikelihood>(original_))
    approximation->anchor(parameters);
  return choose_filter(original_, parameters, use);
}

double FilterPool::quieten(const ParticleRule& rule, double tolerance, Random& random,
                           const Estimate& estimate) {
  constexpr std::size_t pairs = 48;
  if (original_.particles() == 0) return 0;
  std::vector<double> variances(pairs);
  for (;;) {
    run(pairs, random, [&](std::size_t point, Evaluator& evaluator, Random& own) {
      variances[point] = rule.variance_of(
          std::array{estimate(point, evaluator, own), estimate(point, evaluator, own)});
    });
    const double variance = std::accumulate(variances.begin(), variances.end(), 0.0) / pairs;
    if (variance <= tolerance * rule.target || rule.apply(original_, variance) <= 1)
      return variance;
  }
}

}  // namespace plait
