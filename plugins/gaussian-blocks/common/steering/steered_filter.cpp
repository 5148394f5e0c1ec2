#include "steered_filter.hpp"

#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/prior.hpp"

namespace plait::gaussian {
namespace {

/// With fewer, the guide costs so much more than the pass that nothing is saved.
constexpr std::size_t fewest_particles = 16;

}  // namespace

bool has_counts(const Model& model) {
  const NoiseForm::Shape& shape = find<NoiseForm>(model)->shape();
  return shape.initial.noises + shape.transition.noises >
         shape.initial.normals + shape.transition.normals;
}

SteeredFilter::SteeredFilter(Context& context, const char* name)
    : SteeredFilter(context, name, *find<NoiseForm>(*context.problem().model),
                    *find<Steering>(*context.problem().model)) {
  nest(steered().model);
}

SteeredFilter::SteeredFilter(Context& context, const char* name, const NoiseForm& form,
                             const Steering& steering)
    : context_(context),
      name_(name),
      form_(form),
      steering_(steering),
      is_diffuse_(find<DiffuseStart>(*context.problem().model) != nullptr),
      view_(context.problem().model->info().states.size()) {}

void SteeredFilter::nest(const Model& stand_in) {
  Problem problem = context_.problem();
  problem.model = &stand_in;
  inner_ = create<Filter>(context_, Options(context_)["filter"], problem);
}

Pilot& SteeredFilter::pilot() const {
  if (!pilot_) pilot_.emplace(context_, form_);
  if (const auto anchor = std::exchange(next_anchor_, std::nullopt)) pilot_->anchor(*anchor);
  return *pilot_;
}

SteeredFilter::Steered& SteeredFilter::steered() const {
  return steered_ ? *steered_ : steered_.emplace(pilot().laplace(), steering_);
}

SteppedSteering& SteeredFilter::stepped() const {
  if (!stepped_) stepped_.emplace(ContextOn(context_, steered().model), steered().model);
  stepped_->suggest_particles(particles());
  return *stepped_;
}

const char* SteeredFilter::refusal(bool conditional, PathMethod path) const {
  if (conditional) return "this filter has a conditional form only where it twists linear dynamics";
  if (path == PathMethod::backward)
    return "this filter has backward sampling only where it twists linear dynamics";
  return inner_->refusal(false, path);
}

bool SteeredFilter::suggest_particles(std::size_t count) {
  return inner_->suggest_particles(std::max(count, fewest_particles));
}

double SteeredFilter::approximate(View<const double> parameters) {
  return pilot().approximate(parameters);
}

void SteeredFilter::anchor(View<const double> parameters) {
  forget();
  next_anchor_.emplace(parameters.begin(), parameters.end());
}

double SteeredFilter::approximate_with_gradient(View<const double> parameters,
                                                View<double> gradient) {
  return pilot().approximate_with_gradient(parameters, gradient);
}

void SteeredFilter::advance_anchor() {
  forget();
  pilot().advance_anchor();
}

bool SteeredFilter::guide_at(View<const double> parameters) {
  if (guided_at_ && std::ranges::equal(parameters, *guided_at_)) return is_steered_;
  guided_at_.reset();
  Approximation* const fit = pilot().guide_at(parameters);
  is_steered_ = fit != nullptr && steered().guide.follow(*fit);
  if (!is_steered_) steered().guide.clear();
  warn_if_lost(parameters);
  guided_at_.emplace(parameters.begin(), parameters.end());
  return is_steered_;
}

void SteeredFilter::warn_if_lost(View<const double> parameters) const {
  const auto terms = context_.problem().prior->terms();
  if (!pilot().is_lost() || !std::ranges::equal(parameters, terms, {}, {}, &PriorTerm::value))
    return;
  context_.warn(("Filter " + name_ +
                 " could not find the mode of the states at the job's parameters, so its estimates "
                 "there may be far too low. Check that they suit the data's units, or use filter "
                 "bootstrap.")
                    .c_str());
}

double SteeredFilter::prepare(View<const double> parameters) {
  return guide_at(parameters) || !is_diffuse_ ? 0 : -infinity;
}

double SteeredFilter::run(const Pass& pass, Random& random) {
  was_stepped_ = false;
  const double lacking = prepare(pass.parameters);
  if (lacking == -infinity) return -infinity;
  Pass inner_pass = pass;
  if (pass.observer != nullptr) {
    view_.begin(looking_ahead(), *pass.observer, is_diffuse_ ? pilot().improper_rows() : 0);
    inner_pass.observer = &view_;
  }
  return lacking + inner_->run(inner_pass, random);
}

void SteeredFilter::draw_path(Random& random, View<double> path) {
  const std::size_t size = steered().model.original_size();
  const std::size_t width = steered().model.info().states.size();
  path_.resize(path.size() / size * width);
  was_stepped_ ? stepped().draw_path(random, path_) : inner_->draw_path(random, path_);
  for (std::size_t row = 0; row * size < path.size(); ++row)
    std::copy_n(&path_[row * width], size, &path[row * size]);
}

bool SteeredFilter::prepare_steps(View<const double> parameters) {
  was_stepped_ = true;
  if (SteeredFilter::prepare(parameters) == -infinity) return false;
  stepped().show(pilot().improper_rows());
  return true;
}

/// The steered model has no transition density, and a traced path has the same law.
bool SteeredFilter::begin(View<const double> parameters, PathMethod path) {
  return prepare_steps(parameters) &&
         stepped().begin(parameters, path == PathMethod::none ? path : PathMethod::trace);
}

bool SteeredFilter::extend(View<double> log_terms, Random& random) {
  return stepped().extend(log_terms, random);
}

bool SteeredFilter::restore(View<const double> parameters, std::size_t rows, const double* saved) {
  return prepare_steps(parameters) && stepped().restore(parameters, rows, saved);
}

PassCost::Operations SteeredFilter::pass_cost() const {
  const Approximation& approximation = pilot().laplace();
  const Course& course = approximation.course();
  const auto steps = static_cast<double>(course.steps());
  const auto rows = static_cast<double>(approximation.model().rows().size());
  const double plain =
      steps * course.shape().transition.work + rows * course.shape().observation.work;
  // A tilt adds an exponential and a log to each draw.
  return {.fixed = 4 * approximation.work(),
          .per_particle = (course.has_counts() ? 2.5 : 2) * plain,
          .per_plain_particle = plain};
}

}  // namespace plait::gaussian
