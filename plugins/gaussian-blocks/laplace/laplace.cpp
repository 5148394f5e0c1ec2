// Laplace's approximation of the likelihood, over all the noises (Kristensen and others, 2016).
#include "../common/approximation/approximation.hpp"
#include "filtering_laws.hpp"
#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/prior.hpp"
#include "plait/plugin.hpp"
#include "steered_paths.hpp"

namespace plait::gaussian {
namespace {

class Laplace final : public Implements<Filter, FreePass, BiasedLikelihood, LikelihoodGradient,
                                        ApproximateLikelihood, ApproximateGradient> {
 public:
  explicit Laplace(Context& context)
      : context_(context),
        approximation_(context.problem(), *find<NoiseForm>(*context.problem().model)) {}

  const char* refusal(bool conditional, PathMethod /*path*/) const override {
    return conditional ? "filter laplace has no conditional form" : nullptr;
  }

  double run(const Pass& pass, Random& /*random*/) override {
    return finish(pass, approximate(pass.parameters));
  }

  double run_with_gradient(const Pass& pass, Random& /*random*/, View<double> gradient) override {
    return finish(pass, approximate_with_gradient(pass.parameters, gradient));
  }

  void draw_path(Random& random, View<double> path) override {
    if (!paths_) paths_.emplace(approximation_);
    paths_->draw(random, path);
  }

  std::size_t particles() const override { return 0; }
  bool suggest_particles(std::size_t /*count*/) override { return false; }

  double approximate(View<const double> parameters) override {
    return approximation_.fit(parameters, precise);
  }

  double approximate_with_gradient(View<const double> parameters, View<double> gradient) override {
    return approximation_.fit_with_gradient(parameters, gradient);
  }

  void anchor(View<const double> parameters) override {
    approximation_.anchor(parameters, precise);
  }

  void advance_anchor() override { approximation_.advance_anchor(); }

 private:
  double finish(const Pass& pass, double value) {
    if (paths_) paths_->forget();
    // A search passes through absurd parameters. Only at those of the job is a failure a concern.
    const auto terms = context_.problem().prior->terms();
    if (std::ranges::equal(pass.parameters, terms, {}, {}, &PriorTerm::value)) {
      if (approximation_.is_improper()) {
        context_.warn(
            "The data do not determine the model's flat start, so filter laplace has no result. "
            "Give the first states a proper law, such as a wide normal.");
      } else if (!approximation_.has_converged()) {
        context_.warn(
            "Filter laplace could not find the mode of the states at the job's parameters, so its "
            "result may be far too low. Check that they suit the data's units, or use filter "
            "auto.");
      }
    }
    if (pass.observer != nullptr && value > -infinity)
      show_filtering_laws(approximation_, value, *pass.observer);
    return value;
  }

  Context& context_;
  Approximation approximation_;
  std::optional<SteeredPaths> paths_;
};

}  // namespace
}  // namespace plait::gaussian

PLAIT_EXPORT(plait::gaussian::Laplace)
