#include "pilot.hpp"

#include <cmath>
#include <utility>

#include "faint_rows.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/toolkit/filtering/diffuse_start.hpp"
#include "start_probe.hpp"

namespace plait::gaussian {
namespace {

/// A guide takes one more step than its fit, so that need not be close. A smooth model's fit also
/// screens proposals.
Settings settings_for(const Course& course) {
  if (course.has_counts())
    return {.tolerance = 10, .most_steps = 30, .curvature = Curvature::information};
  return {.tolerance = 0.01, .most_steps = 30};
}

bool fades_out(const Data& data) {
  return 50 * std::ranges::count(faint_rows(data), true) >
         std::ranges::count(data.rows, true, &Row::observed);
}

}  // namespace

Pilot::Pilot(Context& context, const NoiseForm& form)
    : context_(context),
      form_(form),
      plain_form_(form),
      blurred_form_(form),
      laplace_(context.problem(), plain_form_),
      settings_(settings_for(laplace_.course())),
      is_determined_(laplace_.course().diffuse_noises() == 0) {
  constexpr double cautious_share = 0.35;
  const Data& data = *context.problem().data;
  if (laplace_.course().has_counts()) {
    if (fades_out(data)) shares_.assign(data.rows.size(), cautious_share);
  } else if (!survey_.emplace(laplace_.course(), form, data.rows).is_affordable()) {
    survey_.reset();
  }
}

double Pilot::fit(Approximation& approximation, View<const double> parameters) {
  const double value = approximation.fit(parameters, settings_);
  const double usual = 1 + static_cast<double>(laplace_.model().rows().size()) / 10;
  is_lost_ =
      value > -infinity && !approximation.has_converged() && !(approximation.promised() < usual);
  return value;
}

double Pilot::approximate(View<const double> parameters) {
  const double value = fit(laplace_, parameters);
  return (value > -infinity || laplace_.is_improper()) && has_proper_start() ? value : -infinity;
}

double Pilot::approximate_with_gradient(View<const double> parameters, View<double> gradient) {
  return laplace_.fit_with_gradient(parameters, gradient);
}

/// Which rows determine a diffuse start is a matter of the model's form, so it is asked only until
/// one fit has reached its mode.
bool Pilot::has_proper_start() {
  if (!laplace_.is_improper() && (is_determined_ || !laplace_.has_converged())) return true;
  const StartProbe probe = probe_start(laplace_, form_);
  if (!probe.free_state) {
    is_determined_ = true;
    improper_rows_ = probe.improper_rows;
    return !laplace_.is_improper();
  }
  // A density may bound a state with no curvature, as a uniform one does.
  const Model& model = laplace_.model().model();
  if (find<LinearDynamics>(model) == nullptr && find<LogConcaveObservation>(model) == nullptr)
    return false;
  Approximation other(context_.problem(), form_);
  report_free_start(context_, *probe.free_state, [&](View<const double> parameters) {
    return other.fit(parameters, settings_) > -infinity && !probe_start(other, form_).free_state;
  });
  return false;
}

void Pilot::anchor(View<const double> parameters) {
  laplace_.forget();
  laplace_.anchor(parameters, settings_);
  is_anchored_ = approximate(parameters) > -infinity;
  if (is_anchored_) mend(parameters);
}

Approximation* Pilot::guide_at(View<const double> parameters) {
  if (!is_anchored_) {
    if (approximate(parameters) == -infinity) return nullptr;
    mend(parameters);
  }
  if (!blurred_form_.blurs.empty() && fit(*blurred_, parameters) > -infinity) return &*blurred_;
  if (approximate(parameters) == -infinity) return nullptr;
  return shares_.empty() || flatten() ? &laplace_ : nullptr;
}

/// The fit is then no longer the one that its parameters stand for.
bool Pilot::flatten() {
  laplace_.forget();
  plain_form_.shares = shares_;
  const bool is_positive = laplace_.refactor(laplace_.expansion().kind(), 1) ||
                           laplace_.refactor(Curvature::information, 1);
  plain_form_.shares = {};
  return is_positive;
}

void Pilot::mend(View<const double> parameters) {
  if (!survey_) return;
  blurred_form_.blurs.clear();
  shares_.clear();
  survey_->find_directions(laplace_);
  if (find<LogConcaveObservation>(laplace_.model().model()) == nullptr && needs_blur(parameters)) {
    if (blur(parameters)) return;
    survey_->find_directions(laplace_);
  }
  blurred_form_.blurs.clear();
  shares_.assign(laplace_.model().rows().size(), 1);
  for (const double excess : Tail::rounds) {
    if (!survey_->flatten(laplace_, excess, shares_) || !flatten()) break;
    survey_->find_directions(laplace_);
  }
  if (std::ranges::min(shares_) == 1) shares_.clear();
}

/// In a funnel each row is nearly Gaussian, but all pull the same way. So a first step counts too.
bool Pilot::needs_blur(View<const double> parameters) {
  constexpr double rounding = 1e-9;
  constexpr double harmless = 0.05;
  const double variance = survey_->weight_variance(laplace_);
  if (!(variance > rounding)) return false;
  if (!blurred_) blurred_.emplace(context_.problem(), blurred_form_);
  blurred_->forget();
  blurred_->anchor(parameters, settings_);
  if (variance > harmless) return true;
  blurred_form_.blurs = survey_->blurs();
  blurred_->fit(parameters, {.tolerance = 0, .most_steps = 0});
  return blurred_->promised() > harmless;
}

/// Each round climbs the observations' mean under the last round's covariances.
bool Pilot::blur(View<const double> parameters) {
  constexpr int most_rounds = 40;
  const Settings rough = {.tolerance = 0.3, .most_steps = 3, .curvature = settings_.curvature};
  const double tolerance = 0.02 * static_cast<double>(laplace_.model().rows().size());
  double last = -infinity;
  double last_spread = 0;
  for (int round = 0; round < most_rounds; ++round) {
    blurred_form_.blurs = survey_->blurs();
    const double value = blurred_->fit(parameters, rough);
    if (value == -infinity) return false;
    blurred_->advance_anchor();
    // The value may rise and then fall, so the determinant must have settled too.
    const double spread = blurred_->factors().log_determinant();
    const double change = std::abs(value - std::exchange(last, value)) +
                          std::abs(spread - std::exchange(last_spread, spread)) / 2;
    if (change < tolerance) break;
    survey_->find_directions(*blurred_);
  }
  return true;
}

}  // namespace plait::gaussian
