#include "maximum_sampler.hpp"

#include <numeric>

#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/places.hpp"
#include "plait/abi/search_progress.hpp"
#include "plait/checkpoint.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/moderate_start.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/path_method.hpp"
#include "replicated_likelihood.hpp"

namespace plait {

MaximumSampler::MaximumSampler(Context& context, Route route)
    : context_(context),
      coordinates_(context.problem()),
      units_(context),
      // It is made even if it is not used, so that its options are always checked.
      search_(make_iterated_filtering(context, units_, coordinates_, failures_)),
      relabeller_(context.problem()),
      place_{.position = std::vector<double>(coordinates_.dimension())} {
  const Problem& problem = context.problem();
  choose_path_method(units_.filter(0), false, {PathMethod::none}, Options(context)["filter"]);
  const ModelInfo& info = problem.model->info();
  if (units_.filter(0).particles() == 0 ||
      (info.initial_noise == 0 && info.transition_noise == 0)) {
    if (panel_of(problem) != nullptr) panel_filter_ = create<Filter>(context, "filter");
    Filter& whole = panel_filter_ ? *panel_filter_ : units_.filter(0);
    whole.suggest_particles(2);
    for (std::size_t unit = 0; unit < units_.size(); ++unit)
      units_.filter(unit).suggest_particles(2);
    objective_.emplace(problem, whole, Objective::Kind::likelihood);
  }
  // A job that sets the swarm's size or its perturbations has asked for iterated filtering.
  const Options options = context;
  if ((route != Route::best || !objective_) &&
      !(options["particles"].is("auto") && options["perturbation"].is("auto")))
    route = Route::iterated_filtering;
  const bool is_diffuse = find<DiffuseStart>(*problem.model) != nullptr;
  climbs_ = objective_ && route != Route::iterated_filtering;
  if (climbs_) {
    search_ = make_exact_search(problem, *objective_, objective_->is_approximate() ? 1e-6 : 1e-9);
  } else if (coordinates_.dimension() == 0) {
    search_.reset();
  } else if (route == Route::best && Calibration::suits(problem, units_.filter(0))) {
    climbs_ = true;
    put_off_choice(units_.filter(0));
    calibration_.emplace(context, units_.filter(0));
    search_ =
        make_corrected_search(context, *calibration_, is_diffuse ? nullptr : std::move(search_));
  } else if (is_diffuse) {
    Options(context).fail(
        "iterated filtering cannot draw from a flat start. Give those states a wide normal law. "
        "A flat one works with filter kalman, if particles and perturbation are left at auto.");
  }
}

const char* MaximumSampler::method() const {
  if (calibration_) return "BFGS on an approximation, corrected by particles";
  if (climbs_ && objective_)
    return objective_->is_approximate() ? "BFGS on the approximate likelihood"
                                        : "BFGS on the exact likelihood";
  const bool in_blocks = units_.size() == 1 && find<BlockedPass>(units_.filter(0)) != nullptr;
  return in_blocks ? "iterated block filtering" : "iterated filtering";
}

void MaximumSampler::start(Random& random) {
  report_progress(context_, "trying draws from the prior");
  context_.note("method", method());
  if (climbs_ && objective_) note_no_particles(context_, units_.filter(0), {"particles"});
  panel_of(context_.problem()) ? choose_panel_start(random) : choose_start(random);
  context_.note("filter", filter_name(units_.filter(0), Options(context_)["filter"]).c_str());
  if (calibration_)
    context_.note("particles", std::to_string(units_.filter(0).particles()).c_str());
  if (allowed_ && search_) search_->start(place_, random);
  report_failures();
}

void MaximumSampler::step(const Step& step, Random& random) {
  if (allowed_ && search_) search_->improve(place_, step.iteration, random);
  report_failures();
}

void MaximumSampler::report_failures() {
  failures_.report(context_);
  if (objective_) objective_->failures().report(context_);
}

void MaximumSampler::record(Recorder& recorder) {
  relabeller_.record(recorder, coordinates_.constrain(place_.position), {});
  recorder.column({"log_likelihood"}, place_.log_likelihood);
}

void MaximumSampler::checkpoint(Archive& archive) {
  exchange(archive, "position", View<double>(place_.position));
  exchange(archive, "log_likelihood", place_.log_likelihood);
  exchange(archive, "allowed", allowed_);
  if (allowed_ && search_) search_->checkpoint(archive.part("search"));
}

/// The product of the units' means is unbiased too, and far less noisy than the mean of products.
Maximiser::Likelihood MaximumSampler::evaluate(View<const double> parameters, double wanted_error,
                                               Random& random) const {
  if (calibration_) choose_near(units_.filter(0), parameters);
  std::vector<Likelihood> parts(units_.size());
  const std::uint64_t key = random();
  units_.each([&](std::size_t unit) {
    Random own = {key, unit};
    parts[unit] = evaluate(unit, parameters, wanted_error, own);
  });
  Likelihood total = {0, 0};
  for (const Likelihood& part : parts)
    total = {total.log + part.log, std::hypot(total.standard_error, part.standard_error)};
  return total;
}

Maximiser::Likelihood MaximumSampler::evaluate(std::size_t unit, View<const double> parameters,
                                               double wanted_error, Random& random) const {
  if (objective_) return {units_.run(unit, parameters, random), 0};
  return replicated_likelihood(units_.filter(unit), units_[unit].problem,
                               units_.parameters_in(unit, parameters), context_, wanted_error,
                               random);
}

Eigen::VectorXd MaximumSampler::position_of(View<const double> parameters) const {
  const std::vector<double> position = coordinates_.unconstrain(parameters);
  return Eigen::VectorXd::Map(position.data(), std::ssize(position));
}

const PeakShape::Shape* MaximumSampler::shape_at(View<const double> parameters) {
  // An estimate from particles is a little off the peak that other particles give.
  constexpr double noisy_shortfall = 0.5;
  Climb::Foothold at = {position_of(parameters)};
  if (calibration_ ? !calibration_->survey(at.position) : !objective_) return nullptr;
  Objective& objective = calibration_ ? calibration_->corrected() : *objective_;
  objective.anchor(at.position);
  at.height = objective.value(at.position, at.gradient);
  if (at.height == -infinity) return nullptr;
  shape_ = peak_.emplace(context_.problem(), objective, std::move(at)).shape();
  if (calibration_ && shape_.shortfall < noisy_shortfall) shape_.shortfall = 0;
  return &shape_;
}

const CorrectedMaximum::Uncorrected* MaximumSampler::uncorrected_near(
    View<const double> parameters) {
  constexpr std::size_t most_steps = 200;
  if (!calibration_) return nullptr;
  Objective& approximation = calibration_->uncorrected();
  approximation.anchor(position_of(parameters));
  Climb climb(approximation, 1e-4);
  climb.start(position_of(parameters));
  climb.run(most_steps);
  if (climb.foothold().height == -infinity) return nullptr;
  uncorrected_parameters_ = coordinates_.constrain(climb.foothold().position);
  return &(uncorrected_ = {uncorrected_parameters_, climb.foothold().height});
}

/// The likeliest of a few draws from the prior. Iterated filtering can leave a place where a filter
/// loses every particle, so that is taken if there is no other.
void MaximumSampler::choose_start(Random& random) {
  // An approximation with no anchor costs as much as several steps of a climb.
  const bool fits_anew = calibration_ || (objective_ && objective_->is_approximate());
  const int usual_draws = fits_anew ? 4 : 16;
  constexpr int most_draws = 192;
  const Prior& prior = *context_.problem().prior;
  BoundModel model(context_.problem());
  Point drawn(prior);
  for (int draw = 0; draw < (place_.log_likelihood > -infinity ? usual_draws : most_draws);
       ++draw) {
    prior.draw_start(random, drawn.position);
    if (climbs_ && draw % 2 == 1) moderate_start(prior, drawn, random);
    if (!drawn.constrain(prior)) continue;
    const std::vector<double> position = coordinates_.unconstrain(drawn.parameters);
    const std::vector<double> parameters = coordinates_.constrain(position);
    if ((allowed_ && position == place_.position) || !model.bind(parameters)) continue;
    double log_likelihood = -infinity;
    const bool computed =
        failures_.succeeds(position, [&] { log_likelihood = units_.run(0, parameters, random); });
    failures_.check_start(prior);
    if (!computed) continue;
    if (log_likelihood >= place_.log_likelihood) place_ = {position, log_likelihood};
    allowed_ = true;
  }
  if (!allowed_ && !failures_.cause().empty()) throw std::runtime_error(failures_.cause());
}

void MaximumSampler::choose_panel_start(Random& random) {
  const PanelStart found(*context_.problem().prior, units_, random);
  failures_.merge(found.failures);
  place_ = {coordinates_.unconstrain(found.point.parameters),
            std::accumulate(found.log_likelihoods.begin(), found.log_likelihoods.end(), 0.0)};
  allowed_ = found.point.log_prior > -infinity;
  for (std::size_t unit = 0; allowed_ && unit < units_.size(); ++unit)
    allowed_ =
        BoundModel(units_[unit].problem).bind(units_.parameters_in(unit, found.point.parameters));
}

}  // namespace plait
