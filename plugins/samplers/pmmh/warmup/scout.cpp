#include "warmup/scout.hpp"

#include "plait/toolkit/mcmc/moderate_start.hpp"

namespace plait::warmup {
namespace {

/// A fall in the log-posterior that is as good as never accepted.
constexpr double hopeless = 8;

}  // namespace

Scout::Scout(const Prior& prior)
    : point(prior), steps(prior.dimension()), stretch(prior.dimension()), trail_(steps) {}

void Scout::start_at(const Point& start, View<const double> spreads) {
  point = start;
  level = start.log_target();
  trail_ = start.position;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double wanted = std::max(0.5, std::abs(start.position[k]) / 4);
    steps[k] = spreads[k] > 0 ? std::min(wanted, spreads[k]) : 0.1;
  }
}

/// The candidate keeps its densities, whether or not it is accepted.
bool Scout::consider(Point& candidate, Evaluator& evaluator, Random& random) {
  const double here = point.log_target();
  const double there = evaluator.evaluate(candidate, random, here - hopeless - noise_);
  if (!metropolis_accept(there - here, random)) return false;
  point = candidate;
  return true;
}

/// The step grows unless it led clearly downhill. Going by acceptance would shrink it for ever
/// where the estimates are noisy.
bool Scout::step_along(std::size_t coordinate, Evaluator& evaluator, Random& random) {
  const double tolerated = point.log_target() - 2 - noise_;
  Point candidate = point;
  candidate.position[coordinate] += steps[coordinate] * random.normal();
  const bool moved = consider(candidate, evaluator, random);
  steps[coordinate] *= candidate.log_target() > tolerated ? 1.8 : 0.6;
  return moved;
}

void Scout::estimate_afresh(Evaluator& evaluator, Random& random) {
  Point again = point;
  if (!evaluator.noisy() || evaluator.evaluate(again, random) == -infinity) return;
  noise_ = (noise_ + std::abs(again.log_likelihood - point.log_likelihood)) / 2;
  point = again;
}

void Scout::end_round(double mean) {
  gain = mean - level;
  level = mean;
}

void Scout::climb(Evaluator& evaluator, Random& random) {
  constexpr std::size_t sweeps = 6;
  const std::size_t dimension = steps.size();
  stretch.clear();
  double sum = 0;
  for (std::size_t sweep = 0; sweep < sweeps; ++sweep) {
    if (sweep % 2 == 0) estimate_afresh(evaluator, random);
    for (std::size_t k = 0; k < dimension; ++k) step_along(k, evaluator, random);

    Point candidate = point;
    const double stride = std::exp(random.normal() - 0.5);
    for (std::size_t k = 0; k < dimension; ++k) {
      candidate.position[k] += stride * (point.position[k] - trail_[k]);
      trail_[k] += (point.position[k] - trail_[k]) / 3;
    }
    consider(candidate, evaluator, random);

    if (sweep % 2 == 1) {
      evaluator.prior().draw_start(random, candidate.position);
      moderate_start(evaluator.prior(), candidate, random);
      const std::size_t chosen = random.below(dimension);
      const double fresh = candidate.position[chosen];
      candidate.position = point.position;
      candidate.position[chosen] = fresh;
      consider(candidate, evaluator, random);
    }
    stretch.add({.worth = 0.3, .position = point.position});
    sum += point.log_target();
  }
  end_round(sum / sweeps);
}

void Scout::explore(const StudentMixture& mixture, std::size_t count, double ceiling,
                    Evaluator& evaluator, Random& random) {
  constexpr std::size_t patience = 12;
  constexpr double least_weight = 0.02;
  const std::size_t dimension = steps.size();
  stretch.clear();
  Point candidate = point;
  double sum = 0;
  std::size_t rejections = 0;
  for (std::size_t step = 0; step < count; ++step) {
    if (step % 8 == 7) step_along(random.below(dimension), evaluator, random);
    const double even =
        point.log_target() - moves_.propose(mixture, point.position, random, candidate.position);
    const double chance =
        even < infinity
            ? acceptance_probability(evaluator.evaluate(candidate, random, even - hopeless) - even)
            : 0;
    moves_.learn(chance, ceiling, 0.15);
    // Both ends of the step count, each by its chance, so a rejected pass is not wasted.
    if (chance < 1) stretch.add({.weight = 1 - chance, .position = point.position});
    if (chance > least_weight)
      stretch.add({chance, chance * moves_.worth(dimension), 0, candidate.position});
    if (random.uniform() < chance) {
      point = candidate;
      rejections = 0;
    } else if (++rejections % patience == 0) {
      estimate_afresh(evaluator, random);
    }
    sum += point.log_target();
  }
  end_round(sum / static_cast<double>(count));
}

Scout::Noise Scout::measure_noise(double largest_fall, Evaluator& evaluator, Random& random) {
  if (!evaluator.noisy()) return {0, point.log_likelihood};
  std::array<double, repeats> logs = {};
  Point again = point;
  for (double& each : logs) {
    evaluator.evaluate(again, random);
    each = again.log_likelihood;
  }
  const double top = std::ranges::max(logs);
  if (top == -infinity) return {largest_fall * largest_fall / 4, point.log_likelihood};
  double total = 0;
  double sum = 0;
  double squares = 0;
  for (const double each : logs) {
    total += std::exp(each - top);
    if (random.uniform() * total < std::exp(each - top)) point.log_likelihood = each;
    const double fall = std::min(top - each, largest_fall);
    sum += fall;
    squares += fall * fall;
  }
  const double variance = (squares - sum * sum / repeats) / (repeats - 1);
  noise_ = std::sqrt(variance);
  return {variance, top + std::log(total / repeats)};
}

void Scout::checkpoint(Archive& archive) {
  point.checkpoint(archive);
  exchange(archive, "level", level);
  exchange(archive, "idle_rounds", idle_rounds);
  exchange(archive, "steps", View<double>(steps));
  exchange(archive, "trail", View<double>(trail_));
  exchange(archive, "noise", noise_);
  moves_.checkpoint(archive);
}

}  // namespace plait::warmup
