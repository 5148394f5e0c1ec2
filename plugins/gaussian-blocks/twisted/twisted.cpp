// The psi-auxiliary particle filter: Guarniero, Johansen and Lee (2017); Vihola, Helske and Franks
// (2020). An ordinary filter runs on a twisted model, whose weights are nearly equal.
#include "../common/steering/steered_filter.hpp"
#include "linear_form.hpp"
#include "mode_guess.hpp"
#include "scalar_fit.hpp"
#include "twisted_model.hpp"

namespace plait::gaussian {
namespace {

/// The model's own noise form if its moves are exact, and otherwise that of its linear dynamics.
struct LinearFormOf {
  explicit LinearFormOf(const Problem& problem)
      : linear(problem),
        form(find<NoiseForm>(*problem.model)),
        steering(find<Steering>(*problem.model)) {
    if (form != nullptr && steering != nullptr && steering->has_exact_form()) return;
    form = &linear;
    steering = &linear;
  }

  LinearForm linear;
  const NoiseForm* form;
  const Steering* steering;
};

/// For linear dynamics. The form is a base so that it is made first.
template <std::size_t known_size>
class LinearTwisted : private LinearFormOf, public SteeredFilter, private ConditionalPass {
 public:
  explicit LinearTwisted(Context& context)
      : LinearFormOf(context.problem()),
        SteeredFilter(context, "twisted", *form, *steering),
        model_(context.problem()),
        sites_(context.problem()),
        twisted_(model_, sites_) {
    nest(twisted_);
    suggest_particles(0);
  }

  const void* extension(const char* wanted) const noexcept override {
    const std::string_view id = wanted;
    if (id == ConditionalPass::id) return static_cast<const ConditionalPass*>(this);
    if (id == ApproximateGradient::id && form == &linear) return nullptr;
    return SteeredFilter::extension(wanted);
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    return inner_->refusal(conditional, path);
  }

  void draw_path(Random& random, View<double> path) override {
    was_stepped_ ? SteeredFilter::draw_path(random, path) : inner_->draw_path(random, path);
  }

 protected:
  /// The model is bound. Returns false if the sites could not be made.
  virtual bool make_sites(View<const double> parameters) {
    const Approximation* const fit = pilot().guide_at(parameters);
    warn_if_lost(parameters);
    return fit != nullptr && sites_.follow(*fit);
  }

  void forget() override {
    SteeredFilter::forget();
    twisted_at_.reset();
  }

  BoundModel model_;
  Sites sites_;
  std::optional<std::vector<double>> twisted_at_;

 private:
  double prepare(View<const double> parameters) override {
    if (!model_.bind(parameters)) return -infinity;
    if (twisted_at_ && std::ranges::equal(parameters, *twisted_at_)) return sites_.log_constant();
    twisted_at_.reset();
    if (!make_sites(parameters)) {
      if (model_.capability<DiffuseStart>() != nullptr) return -infinity;
      sites_.clear(model_);
    }
    twisted_at_.emplace(parameters.begin(), parameters.end());
    return sites_.log_constant();
  }

  const LookingAhead& looking_ahead() const override { return twisted_; }

  TwistedModel<known_size> twisted_;
};

/// It turns to the general approximation only where `ScalarFit` fails.
class ScalarTwisted final : public LinearTwisted<1> {
 public:
  explicit ScalarTwisted(Context& context)
      : LinearTwisted(context), fit_(model_, sites_), guess_(*context.problem().prior) {}

  double approximate(View<const double> parameters) override {
    if (fitted_at_ && std::ranges::equal(parameters, *fitted_at_)) return value_;
    forget_fit();
    value_ = fit(parameters, guess_.at(parameters));
    fitted_at_.emplace(parameters.begin(), parameters.end());
    return value_;
  }

  void anchor(View<const double> parameters) override {
    forget_fit();
    SteeredFilter::anchor(parameters);
    guess_.anchor(parameters, [&](View<const double> at, View<const double> start) {
      fit(at, start);
      return is_scalar_fit_ ? fit_.mode() : std::vector<double>();
    });
  }

 private:
  double fit(View<const double> parameters, View<const double> start) {
    is_scalar_fit_ = false;
    if (!model_.bind(parameters)) return -infinity;
    double value = fit_.fit(start);
    is_scalar_fit_ = !std::isnan(value);
    if (is_scalar_fit_) return value;
    const double general = pilot().approximate(parameters);
    if (general == -infinity) return general;
    for (const Row& row : model_.rows())
      start_[row.index] =
          *pilot().laplace().path().state(pilot().laplace().course().last_step(row.index));
    value = fit_.fit(start_);
    is_scalar_fit_ = !std::isnan(value);
    return is_scalar_fit_ ? value : general;
  }

  bool make_sites(View<const double> parameters) override {
    approximate(parameters);
    fitted_at_.reset();
    if (!is_scalar_fit_) return LinearTwisted::make_sites(parameters);
    fit_.finish();
    return true;
  }

  void forget_fit() {
    fitted_at_.reset();
    twisted_at_.reset();
  }

  ScalarFit fit_;
  ModeGuess guess_;
  std::vector<double> start_ = std::vector<double>(model_.rows().size());
  std::optional<std::vector<double>> fitted_at_;
  double value_ = 0;
  bool is_scalar_fit_ = false;
};

struct Twisted : SteeredInterfaces<ConditionalPass> {
  static Filter* make(Context& context) {
    const Model& model = *context.problem().model;
    if (find<LinearDynamics>(model) == nullptr) return make_steered(context);
    if (is_scalar(model.info()) && find<LogConcaveObservation>(model) != nullptr &&
        find<DiffuseStart>(model) == nullptr)
      return new ScalarTwisted(context);
    return new LinearTwisted<0>(context);
  }

  static Filter* make_steered(Context& context) {
    if (has_counts(*context.problem().model)) {
      throw InputError(std::string("filter twisted needs smooth dynamics, but model \"") +
                       context.problem().model_name +
                       "\" draws counts or the like. Use filter guided.");
    }
    auto filter = std::make_unique<SteeredFilter>(context, "twisted");
    filter->suggest_particles(0);
    return filter.release();
  }
};

}  // namespace
}  // namespace plait::gaussian

PLAIT_EXPORT(plait::gaussian::Twisted)
