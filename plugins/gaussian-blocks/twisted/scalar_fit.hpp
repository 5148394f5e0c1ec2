#pragma once

#include "differences.hpp"
#include "sites.hpp"

namespace plait::gaussian {

/// Newton's method for one state with one noise, a proper start and a log-concave observation. It
/// is several times quicker than `Approximation`, and leaves all that is hard to that.
class ScalarFit {
 public:
  ScalarFit(const BoundModel& model, Sites& sites);

  /// From a path, or else from the prior mean. Returns Laplace's log-likelihood, or NaN unless a
  /// few full steps reach the mode.
  double fit(View<const double> start);

  /// After a fit: the path that its next step would reach.
  std::vector<double> mode() const;

  /// Completes the sites, which only a pass of particles needs. See `Tail`.
  void finish();

 private:
  struct Work {
    // The model's move.
    double offset, slope, sd;
    double log_density;  ///< Of the observation, at the centre.
    /// The approximation's move: its mean less the centre, from the centre before; its variance
    /// over the model's; and the log of its constant but for that share.
    double shift, share, rise;
    double next;  ///< The next centre.
  };

  double pass_backward();
  double pass_forward();
  bool flatten(double excess);

  const BoundModel& model_;
  Sites& sites_;
  Differences<1> differences_;
  std::vector<Work> work_;
  Buffer<> probes_;
};

}  // namespace plait::gaussian
