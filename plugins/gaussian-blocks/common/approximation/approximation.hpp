#pragma once

#include <optional>

#include "climber.hpp"
#include "laplace_gradient.hpp"
#include "plait/toolkit/bound_model.hpp"

namespace plait::gaussian {

struct Settings {
  bool operator==(const Settings&) const = default;

  double tolerance;      ///< What a further step may still promise, in log-density.
  int most_steps = 200;  ///< From an anchor. A fit from the data may take this default's many.
  double temper = 1;     ///< It multiplies the observations' log-density.
  /// With `information`, no second derivative of a move is used.
  Curvature curvature = Curvature::observed;
};

/// For a value that differences can be taken of.
inline constexpr Settings precise = {.tolerance = 1e-11};

/// The Gaussian approximation of the smoothing law, at the mode of a noise form's noises. Its
/// results depend on the parameters, the settings and the anchor alone.
class Approximation {
 public:
  /// The problem and the form outlive it.
  Approximation(const Problem& problem, const NoiseForm& form);

  /// Finds the mode, from the anchor or else from the data. Returns Laplace's approximation of the
  /// log-likelihood, or -infinity, and then nothing else has a meaning. For counts it takes the
  /// information as the curvature, since their stand-ins bend where the laws do not.
  double fit(View<const double> parameters, const Settings& settings);
  /// A precise fit. The gradient has a value for each of the parameters.
  double fit_with_gradient(View<const double> parameters, View<double> gradient);

  /// If not, the last result errs low, and the path is only on the way to a mode.
  bool has_converged() const { return summit_.is_reached; }
  /// What a further step promised, in log-density.
  double promised() const { return summit_.promised; }
  /// Whether the last fit found no curvature along some diffuse noise.
  bool is_improper() const { return is_improper_; }

  /// Later fits start from the mode at these parameters, which is found from the data.
  void anchor(View<const double> parameters, const Settings& settings);
  /// They start from the last fit's mode, if there was one.
  void advance_anchor();
  /// The next fit is made anew, even at the same parameters.
  void forget() { settings_.reset(); }

  /// Factors again about the same path, with `share` of the observations' curvature. Returns false
  /// if that is not positive definite, and then it must be done again in another way.
  bool refactor(Curvature kind, double share);

  const BoundModel& model() const { return model_; }
  const Course& course() const { return course_; }
  const Expansion& expansion() const { return climber_.expansion; }
  const Path& path() const { return climber_.path; }
  const Factors& factors() const { return has_own_factors_ ? *own_factors_ : climber_.factors; }
  /// See `Factors::solve`.
  const Path& rule() const { return climber_.rule; }
  /// In the place of each matched draw's noise, its sd along the path.
  const Path& scales();

  /// The log-density of the rows after this one is about b'd - d'Ad / 2 plus a constant, where d is
  /// its state less that of the path. This writes b, and A with rows of `in_fours(states)`.
  void future(std::size_t row, double* slope, const Rows& curvature) const;

  /// About how many operations a step of the climb takes, and how many such steps there have been.
  double work() const;
  double steps_taken() const {
    return static_cast<double>(climber_.sweeps) / static_cast<double>(course_.steps());
  }

 private:
  struct Anchor {
    Path mode;
    Path costates;
    Gains gains;
    double height;
  };

  Climber::Summit climb_from_data(const Settings& settings);
  Climber::Summit climb_from_anchor(const Settings& settings);
  double laplace(const Settings& settings);

  BoundModel model_;
  Course course_;
  Climber climber_;
  std::optional<Anchor> anchor_;
  std::optional<Factors> own_factors_;  ///< Where the result's are not those of the climb.
  bool has_own_factors_ = false;
  double share_ = 1;
  bool has_newton_factors_ = false;
  std::optional<LaplaceGradient> gradient_;
  std::optional<Path> scales_;

  // The last fit.
  std::optional<Settings> settings_;
  std::vector<double> parameters_;
  Climber::Summit summit_;
  Curvature kind_ = Curvature::observed;  ///< Of its determinant.
  bool is_improper_ = false;
  double value_ = -infinity;
};

}  // namespace plait::gaussian
