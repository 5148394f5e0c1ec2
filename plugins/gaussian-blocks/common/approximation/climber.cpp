#include "climber.hpp"

#include <cmath>

namespace plait::gaussian {

Climber::Climber(const Course& course, const NoiseForm& form, View<const Row> rows)
    : expansion(course, form, rows),
      factors(course),
      path(course),
      costates(course),
      rule(course),
      course_(course),
      trial_(course),
      change_(course) {}

void Climber::start_at_rest() {
  path.clear(course_.all());
  for (std::size_t step = 0; step < course_.steps(); ++step) expansion.take_step(path, step);
  has_costates_ = false;
}

void Climber::start_along_data(double temper) {
  constexpr std::size_t new_rows = 3;
  constexpr std::size_t window_rows = 15;
  const std::size_t rows = course_.rows_of(course_.all()).end;
  path.clear(course_.all());
  for (std::size_t taken = 0, end = 0; taken < rows;) {
    taken = std::min(taken + new_rows, rows);
    for (; end <= course_.last_step(taken - 1); ++end) expansion.take_step(path, end);
    const std::size_t first =
        taken > window_rows ? course_.last_step(taken - window_rows - 1) + 1 : 0;
    if (first == end) continue;
    expansion.select({first, end}, /*is_tamed=*/true, temper);
    climb({.tolerance = 0.5, .most_steps = 20, .curvature = Curvature::information});
  }
  has_costates_ = false;
}

void Climber::start_near(const Path& mode, const Path& its_costates, const Gains& its_gains) {
  steer(mode, its_gains, 0, path);
  has_costates_ = true;
  if (!course_.is_linear()) costates = its_costates;
}

double Climber::find_rule(Factors& target, Curvature kind, double damping, double share) {
  expansion.find_curvatures(kind, costates);
  sweeps += expansion.window().size();
  if (!target.factor(expansion, damping, share)) return not_a_number;
  expansion.write_gradient(path, rule);
  const double promised = target.solve(expansion, rule);
  return promised < infinity ? promised : not_a_number;
}

/// Newton's, or else that of scoring, or else one that is damped as Levenberg's is.
double Climber::find_some_rule(bool may_be_observed) {
  double promised = may_be_observed ? find_rule(factors, Curvature::observed) : not_a_number;
  if (std::isnan(promised)) promised = find_rule(factors, Curvature::information);
  if (!std::isnan(promised)) return promised;
  expansion.drop_singularities();
  for (int power = -6; power <= 12; power += 2) {
    if (!factors.factor(expansion, std::pow(10.0, power))) continue;
    expansion.write_gradient(path, rule);
    return factors.solve(expansion, rule);
  }
  return not_a_number;
}

/// Runs the moves from the window's start. Each noise is that of `base`, plus `length` of the
/// rule's shift, less its gains times how far the earlier inputs have strayed. That is left in
/// `change_`.
void Climber::steer(const Path& base, const Gains& gains, double length, Path& result) {
  const std::size_t states = course_.states();
  const Range window = expansion.window();
  std::copy_n(base.inputs(window.first), states, result.inputs(window.first));
  std::fill_n(change_.inputs(window.first), states, 0.0);
  for (std::size_t step = window.first; step < window.end; ++step) {
    double* const strayed = change_.inputs(step);
    for (std::size_t j = 0; j < course_.noises(step); ++j) {
      const double shift = length > 0 ? length * rule.noise(step)[j] : 0;
      strayed[states + j] = shift - dot(gains.of(step, j), strayed, states + j);
      result.noise(step)[j] = base.noise(step)[j] + strayed[states + j];
    }
    expansion.take_step(result, step);
    for (std::size_t i = 0; i < states; ++i)
      change_.state(step)[i] = result.state(step)[i] - base.state(step)[i];
  }
}

double Climber::try_length(double length) {
  const Range window = expansion.window();
  if (course_.is_linear()) {
    // A sum keeps the rounding errors of the largest path so far, which the moves must wipe out.
    constexpr double most_shrinking = 1e4;
    factors.follow(expansion, rule, length, change_);
    trial_.copy(path, window);
    for (std::size_t step = window.first; step <= window.end; ++step)
      add_multiple(trial_.inputs(step), 1, change_.inputs(step), course_.inputs(step));
    if (largest_ <= most_shrinking * (1 + trial_.largest_state(window)))
      return expansion.height(trial_);
  }
  steer(path, factors.gains(), length, trial_);
  return expansion.height(trial_);
}

/// Leaves a higher path in `trial_` and returns its height, or else returns -infinity.
double Climber::search_line(double height, double promised) {
  constexpr int most_tries = 24;
  // So near the mode, rounding hides the gain.
  const double slack = promised < 1e-6 ? 1e-7 + 1e-11 * std::abs(height) : 0;
  length_ = 1;
  for (int tries = 0; tries < most_tries; ++tries) {
    const double found = try_length(length_);
    const double slope = 2 * promised * length_;
    if (found + slack >= height + 0.05 * slope) return found;
    length_ *= std::clamp(slope / (2 * (slope - (found - height))), 0.2, 0.5);
  }
  return -infinity;
}

Climber::Summit Climber::climb(const Goal& goal) {
  const Range window = expansion.window();
  Summit summit = {.height = expansion.height(path)};
  int scoring_steps = 0;
  largest_ = 0;
  for (int step = 0; summit.height > -infinity; ++step) {
    expansion.find_slopes(path);
    const bool may_be_observed = goal.curvature == Curvature::observed && scoring_steps == 0 &&
                                 (has_costates_ || course_.is_linear());
    summit.promised = find_some_rule(may_be_observed);
    if (!(summit.promised < infinity)) return {};
    // The first costates are those of other parameters, or there are none.
    const bool is_fresh = step > 0 || course_.is_linear() || goal.curvature != Curvature::observed;
    summit.is_reached = summit.promised < goal.tolerance && is_fresh;
    if (summit.is_reached || step == goal.most_steps) break;
    if (course_.is_linear()) largest_ = std::max(largest_, path.largest_state(window));
    const double height = search_line(summit.height, summit.promised);
    // At a corner of the model the slopes promise what no step gives.
    if (height == -infinity && expansion.kind() == Curvature::information) break;
    const bool has_failed = may_be_observed && (expansion.kind() != Curvature::observed ||
                                                height == -infinity || length_ < 0.1);
    scoring_steps = has_failed && summit.promised > 1e-3 ? 2 : std::max(scoring_steps - 1, 0);
    if (height == -infinity) {
      scoring_steps = 2;
      continue;
    }
    summit.height = height;
    path.copy(trial_, window);
    std::fill_n(path.noise(window.end), course_.noises(1), 0.0);
    if (course_.is_linear() || goal.curvature != Curvature::observed) continue;
    factors.move_slopes(window, change_, rule);
    std::swap(costates, rule);
    has_costates_ = true;
  }
  return summit;
}

}  // namespace plait::gaussian
