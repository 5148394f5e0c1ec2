#pragma once

#include "faint_rows.hpp"
#include "pilot.hpp"
#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/pass_cost.hpp"
#include "stepped_steering.hpp"

namespace plait::gaussian {

template <class... More>
using SteeredInterfaces =
    Implements<Filter, FreePass, More..., StatedLikelihood, ApproximateLikelihood,
               ApproximateGradient, Guidance, PassCost, SteppedPass>;

/// Whether some draws of a model with a `NoiseForm` can only be tilted.
bool has_counts(const Model& model);

/// Runs the filter of the option "filter" on the steered model.
class SteeredFilter : public SteeredInterfaces<> {
 public:
  /// The model has `NoiseForm` and `Steering`. Messages call the filter `name`.
  SteeredFilter(Context& context, const char* name);

  const char* refusal(bool conditional, PathMethod path) const override;
  double run(const Pass& pass, Random& random) override;
  void draw_path(Random& random, View<double> path) override;
  std::size_t particles() const override { return inner_->particles(); }
  bool suggest_particles(std::size_t count) override;

  LikelihoodKind stated_kind() const override { return likelihood_kind(*inner_); }
  double approximate(View<const double> parameters) override;
  void anchor(View<const double> parameters) override;
  double approximate_with_gradient(View<const double> parameters, View<double> gradient) override;
  void advance_anchor() override;
  const Model& guided_model() const override { return steered().model; }
  bool guide_at(View<const double> parameters) override;
  Operations pass_cost() const override;

  bool begin(View<const double> parameters, PathMethod path) override;
  bool extend(View<double> log_terms, Random& random) override;
  std::size_t saved_size() const override { return stepped().saved_size(); }
  void save(double* saved) override { stepped().save(saved); }
  bool restore(View<const double> parameters, std::size_t rows, const double* saved) override;

 protected:
  /// For a filter that nests its own stand-in for the model. The form and the steering outlive it.
  SteeredFilter(Context& context, const char* name, const NoiseForm& form,
                const Steering& steering);
  void nest(const Model& stand_in);

  /// Makes the stand-in ready for a pass, and returns the log of the factor that its likelihood
  /// lacks; or -infinity.
  virtual double prepare(View<const double> parameters);
  virtual const LookingAhead& looking_ahead() const { return steered().model; }
  /// What was prepared is out of date.
  virtual void forget() { guided_at_.reset(); }

  /// The parts that a pass may not need are made when they are first asked for.
  Pilot& pilot() const;
  /// A chain passes through absurd parameters, and rejects them. Only at those of the job is a
  /// failed fit the user's concern.
  void warn_if_lost(View<const double> parameters) const;

  Context& context_;
  std::unique_ptr<Filter> inner_;
  bool was_stepped_ = false;  ///< Whether the last pass was.

 private:
  struct Steered {
    Steered(const Approximation& approximation, const Steering& steering)
        : guide(approximation), model(approximation.model().problem(), steering, guide) {
      if (approximation.course().has_counts())
        guide.distrust(faint_rows(*approximation.model().problem().data));
    }

    Guide guide;
    SteeredModel model;
  };

  Steered& steered() const;
  SteppedSteering& stepped() const;
  bool prepare_steps(View<const double> parameters);

  std::string name_;
  const NoiseForm& form_;
  const Steering& steering_;
  bool is_diffuse_;
  FilteringView view_;
  mutable std::optional<Pilot> pilot_;
  mutable std::optional<std::vector<double>> next_anchor_;  ///< One that the pilot is yet to take.
  mutable std::optional<Steered> steered_;
  mutable std::optional<SteppedSteering> stepped_;
  std::optional<std::vector<double>> guided_at_;
  bool is_steered_ = false;
  std::vector<double> path_;
};

}  // namespace plait::gaussian
