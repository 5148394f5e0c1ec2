#pragma once

#include "reshaped_form.hpp"
#include "survey.hpp"

namespace plait::gaussian {

/// Makes the Gaussian approximation that particles follow: Laplace's, mended where that would lead
/// them astray. The mending is worked out at the anchor, or with none at each value of the
/// parameters. So results depend on those two alone.
class Pilot {
 public:
  /// The context and the form outlive it.
  Pilot(Context& context, const NoiseForm& form);

  /// See `ApproximateLikelihood` and `ApproximateGradient`.
  double approximate(View<const double> parameters);
  double approximate_with_gradient(View<const double> parameters, View<double> gradient);
  void anchor(View<const double> parameters);
  void advance_anchor() { laplace_.advance_anchor(); }

  /// Null if there is none. It lasts until the next call of any function.
  Approximation* guide_at(View<const double> parameters);

  const Approximation& laplace() const { return laplace_; }
  /// Whether the last fit ended far from any mode.
  bool is_lost() const { return is_lost_; }
  /// After a guide was made: on how many rows the filtering law is improper.
  std::size_t improper_rows() const { return improper_rows_; }

 private:
  double fit(Approximation& approximation, View<const double> parameters);
  bool has_proper_start();
  void mend(View<const double> parameters);
  bool needs_blur(View<const double> parameters);
  bool blur(View<const double> parameters);
  bool flatten();

  Context& context_;
  const NoiseForm& form_;
  ReshapedForm plain_form_;
  ReshapedForm blurred_form_;
  Approximation laplace_;
  Settings settings_;
  std::optional<Survey> survey_;
  /// A variational fit (Opper and Archambeau, 2009), where the observations are far from Gaussian.
  std::optional<Approximation> blurred_;
  std::vector<double> shares_;  ///< Empty if all are 1.
  bool is_anchored_ = false;
  bool is_lost_ = false;
  bool is_determined_;
  std::size_t improper_rows_ = 0;
};

}  // namespace plait::gaussian
