#include "steered_filter.hpp"

namespace plait::gaussian {
namespace {

/// With fewer, the guide costs so much more than the pass that nothing is saved.
constexpr std::size_t fewest_particles = 16;

}  // namespace

SteeredFilter::SteeredFilter(Context& context)
    : approximation_(context.problem(), *find<NoiseForm>(*context.problem().model)),
      settings_{.tolerance = 3, .most_steps = 30, .curvature = Curvature::information},
      guide_(approximation_),
      model_(context.problem(), guide_),
      view_(model_, approximation_.course().states()) {
  Problem problem = context.problem();
  problem.model = &model_;
  inner_ = create<Filter>(context, Options(context)["filter"], problem);
}

const char* SteeredFilter::refusal(bool conditional, PathMethod path) const {
  if (conditional) return "a steered model has no conditional filter";
  if (path == PathMethod::backward) return "a steered model has no backward sampling";
  return inner_->refusal(false, path);
}

bool SteeredFilter::suggest_particles(std::size_t count) {
  return inner_->suggest_particles(std::max(count, fewest_particles));
}

double SteeredFilter::approximate(View<const double> parameters) {
  return approximation_.fit(parameters, settings_);
}

void SteeredFilter::anchor(View<const double> parameters) {
  approximation_.anchor(parameters, settings_);
  guided_at_.reset();
}

double SteeredFilter::approximate_with_gradient(View<const double> parameters,
                                                View<double> gradient) {
  return approximation_.fit_with_gradient(parameters, gradient);
}

void SteeredFilter::advance_anchor() {
  approximation_.advance_anchor();
  guided_at_.reset();
}

bool SteeredFilter::guide_at(View<const double> parameters) {
  if (guided_at_ && std::ranges::equal(parameters, *guided_at_)) return is_steered_;
  guided_at_.reset();
  is_steered_ = approximate(parameters) > -infinity && guide_.follow(approximation_);
  if (!is_steered_) guide_.clear();
  guided_at_.emplace(parameters.begin(), parameters.end());
  return is_steered_;
}

double SteeredFilter::run(const Pass& pass, Random& random) {
  if (!guide_at(pass.parameters) && approximation_.course().diffuse_noises() > 0) return -infinity;
  Pass inner_pass = pass;
  if (pass.observer != nullptr) {
    view_.begin(*pass.observer, 0);
    inner_pass.observer = &view_;
  }
  return inner_->run(inner_pass, random);
}

void SteeredFilter::draw_path(Random& random, View<double> path) {
  const std::size_t size = approximation_.course().states();
  const std::size_t width = model_.info().states.size();
  path_.resize(path.size() / size * width);
  inner_->draw_path(random, path_);
  for (std::size_t row = 0; row * size < path.size(); ++row)
    std::copy_n(&path_[row * width], size, &path[row * size]);
}

PassCost::Operations SteeredFilter::pass_cost() const {
  const Course& course = approximation_.course();
  const auto steps = static_cast<double>(course.steps());
  const auto rows = static_cast<double>(approximation_.model().rows().size());
  const double plain =
      steps * course.shape().transition.work + rows * course.shape().observation.work;
  return {
      .fixed = 8 * approximation_.work(), .per_particle = 1.5 * plain, .per_plain_particle = plain};
}

}  // namespace plait::gaussian
