#pragma once

#include "../approximation/approximation.hpp"
#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/pass_cost.hpp"
#include "plait/plugin.hpp"
#include "steered_model.hpp"

namespace plait::gaussian {

/// Runs the filter of the option "filter" on the steered model.
class SteeredFilter : public Implements<Filter, FreePass, StatedLikelihood, ApproximateLikelihood,
                                        ApproximateGradient, Guidance, PassCost> {
 public:
  explicit SteeredFilter(Context& context);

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
  const Model& guided_model() const override { return model_; }
  bool guide_at(View<const double> parameters) override;
  Operations pass_cost() const override;

 private:
  Approximation approximation_;
  Settings settings_;
  Guide guide_;
  SteeredModel model_;
  FilteringView view_;
  std::unique_ptr<Filter> inner_;
  std::optional<std::vector<double>> guided_at_;
  bool is_steered_ = false;
  std::vector<double> path_;
};

}  // namespace plait::gaussian
