#include "approximation.hpp"

#include <cmath>

#include "plait/math/constants.hpp"

namespace plait::gaussian {

Approximation::Approximation(const Problem& problem, const NoiseForm& form)
    : model_(problem),
      course_(*problem.model, form, model_.rows()),
      climber_(course_, form, model_.rows()) {}

Climber::Summit Approximation::climb_from_data(const Settings& settings) {
  course_.is_linear() ? climber_.start_at_rest() : climber_.start_along_data(settings.temper);
  if (!course_.shape().is_tame || !course_.is_linear()) {
    climber_.expansion.select(course_.all(), /*is_tamed=*/true, settings.temper);
    climber_.climb({.tolerance = 1, .most_steps = 100, .curvature = Curvature::information});
  }
  climber_.expansion.select(course_.all(), /*is_tamed=*/false, settings.temper);
  return climber_.climb(
      {settings.tolerance, std::max(settings.most_steps, precise.most_steps), settings.curvature});
}

Climber::Summit Approximation::climb_from_anchor(const Settings& settings) {
  climber_.expansion.select(course_.all(), /*is_tamed=*/false, settings.temper);
  climber_.start_near(anchor_->mode, anchor_->costates, anchor_->gains);
  // The anchor's feedback overshoots, and soon without bound, where a noise has grown severalfold.
  const double most_fall = 1000 + 10 * static_cast<double>(model_.rows().size());
  if (climber_.expansion.height(path()) < anchor_->height - most_fall) return {};
  return climber_.climb({settings.tolerance, settings.most_steps, settings.curvature});
}

double Approximation::fit(View<const double> parameters, const Settings& settings) {
  if (settings_ == settings && std::ranges::equal(parameters, parameters_)) return value_;
  settings_.reset();
  parameters_.assign(parameters.begin(), parameters.end());
  summit_ = {};
  is_improper_ = false;
  if (model_.bind(parameters)) {
    climber_.expansion.bind(model_.parameters().data);
    if (anchor_) summit_ = climb_from_anchor(settings);
    if (summit_.height == -infinity) summit_ = climb_from_data(settings);
  }
  value_ = summit_.height > -infinity ? laplace(settings) : -infinity;
  settings_ = settings;
  return value_;
}

double Approximation::laplace(const Settings& settings) {
  // Where a mode is about to vanish its curvature does too, and the formula has a spike.
  constexpr double widest_sound_variance = 20;
  has_newton_factors_ = climber_.expansion.kind() == Curvature::observed;
  has_own_factors_ = false;
  share_ = 1;
  const auto factor_by = [&](Curvature kind) {
    kind_ = kind;
    return (!has_own_factors_ && expansion().kind() == kind && !factors().is_damped()) ||
           refactor(kind, 1);
  };
  const bool is_observed = settings.curvature == Curvature::observed && !course_.has_counts() &&
                           factor_by(Curvature::observed) &&
                           factors().widest_variance() < widest_sound_variance;
  if (!is_observed && !factor_by(Curvature::information)) {
    is_improper_ = course_.diffuse_noises() > 0;
    return -infinity;
  }
  const double value = summit_.height + (summit_.is_reached ? summit_.promised : 0) -
                       factors().log_determinant() / 2 +
                       log_root_two_pi * static_cast<double>(course_.diffuse_noises());
  return std::isfinite(value) ? value : -infinity;
}

bool Approximation::refactor(Curvature kind, double share) {
  if (!own_factors_) own_factors_.emplace(course_);
  has_own_factors_ = true;
  share_ = share;
  return !std::isnan(climber_.find_rule(*own_factors_, kind, 0, share));
}

double Approximation::fit_with_gradient(View<const double> parameters, View<double> gradient) {
  if (fit(parameters, precise) == -infinity) return -infinity;
  // A guide may have factored it in its own way since.
  if (share_ != 1 || expansion().kind() != kind_) refactor(kind_, 1);
  if (!gradient_) gradient_.emplace(course_);
  gradient_->find(climber_, factors(), has_newton_factors_ ? climber_.factors : factors(),
                  gradient);
  const auto is_number = [](double slope) { return !std::isnan(slope); };
  return std::ranges::any_of(gradient, is_number) || gradient.empty() ? value_ : -infinity;
}

void Approximation::anchor(View<const double> parameters, const Settings& settings) {
  if (anchor_) settings_.reset();
  anchor_.reset();
  fit(parameters, settings);
  advance_anchor();
}

void Approximation::advance_anchor() {
  if (value_ == -infinity) return;
  if (anchor_) {
    anchor_->mode = path();
    anchor_->costates = rule();
    anchor_->gains = factors().gains();
    anchor_->height = summit_.height;
  } else {
    anchor_ = {path(), rule(), factors().gains(), summit_.height};
  }
  settings_.reset();
}

const Path& Approximation::scales() {
  if (!scales_) scales_.emplace(course_);
  climber_.expansion.find_scales(*scales_);
  return *scales_;
}

void Approximation::future(std::size_t row, double* slope, const Rows& curvature) const {
  const std::size_t step = course_.last_step(row);
  const std::size_t states = course_.states();
  std::copy_n(rule().state(step), states, slope);
  curvature.take_transpose_of(factors().curvature(step), states, states);
  const Expansion::Piece& observation = expansion().observation();
  for (std::size_t seen = course_.rows_of(step).first; seen <= row; ++seen) {
    expansion().add_curvature_of(seen, -share_, curvature);
    const Entries values = observation.at(observation.slopes, seen);
    std::size_t k = 0;
    for (const NoiseForm::Entry& entry : observation.pattern.slopes)
      slope[entry.column] -= expansion().temper() * values[k++];
  }
}

double Approximation::work() const {
  const NoiseForm::Pattern& move = course_.shape().transition;
  const auto inputs = static_cast<double>(course_.inputs(1));
  const double sweep = inputs * (2 * static_cast<double>(move.slopes.size()) +
                                 inputs * static_cast<double>(2 + move.noises) / 2);
  // The moves run on single numbers once, and their derivatives take about as long in lanes.
  return static_cast<double>(course_.steps()) * (sweep + 16 * move.work) +
         static_cast<double>(model_.rows().size()) * 8 * course_.shape().observation.work;
}

}  // namespace plait::gaussian
