// The confidence interval from the points of a profile.
#pragma once

#include <functional>
#include <vector>

#include "plait/abi/views.hpp"

namespace plait::analyses {

/// One point of a profile.
struct Height {
  double value = 0;
  double position = 0;  ///< The value on the unbounded scale.
  double log_likelihood = 0;
};

/// From a position to its value.
using ToValue = std::function<double(double)>;

/// The highest log-likelihood of some points.
double highest_of(const std::vector<Height>& points);

/// How far below its maximum an exact log-likelihood is at the ends of an interval.
double likelihood_ratio_drop(double level);

/// How much further down the points must reach, for the peak to stand out from their noise.
double allowance_for(double noise);

/// The root of twice the drop from `top`. It is linear on each side of a quadratic peak.
double depth_below(double top, double log_likelihood);

struct ProfileCurve {
  std::vector<double> smoothed;  ///< At each point; NaN at one that had no part in the smoothing.
  /// Where the curve last falls below `threshold`. An end is infinite if it never does, and both
  /// are NaN if it is nowhere above.
  double lower = not_a_number;
  double upper = not_a_number;
  double threshold = not_a_number;
  bool adjusted = false;  ///< Whether the threshold allows for Monte Carlo error.
};

struct CurveOptions {
  double level = 0.95;
  bool exact = false;  ///< An exact profile is interpolated, and not smoothed.
  /// The maximum, if it lies beyond the points.
  double outside_maximum = -infinity;
  double noise = 0;  ///< The usual standard error of a point.
};

/// The Monte Carlo adjusted profile of Ionides, Bretó, Park, Smith and King (2017). The points are
/// in rising order.
ProfileCurve fit_profile(const std::vector<Height>& points, const ToValue& to_value,
                         const CurveOptions& options);

}  // namespace plait::analyses
