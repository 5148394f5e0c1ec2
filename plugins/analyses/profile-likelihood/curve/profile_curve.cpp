#include "profile_curve.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "plait/math/normal_quantile.hpp"

namespace plait::analyses {
namespace {

using Scale = double Height::*;

/// A quadratic in the distance from `centre`, fitted to the nearest `span` of the points with
/// tricube weights: one step of loess (Cleveland, 1979).
struct LocalFit {
  LocalFit(const std::vector<Height>& points, Scale scale, double centre, double span) {
    constexpr std::size_t fewest = 5;
    std::vector<double> distances;
    distances.reserve(points.size());
    for (const Height& point : points) distances.push_back(std::abs(point.*scale - centre));
    std::ranges::sort(distances);
    const auto share = static_cast<std::size_t>(span * static_cast<double>(points.size()));
    // The farthest has a weight of nearly 0.
    const std::size_t count = std::min(std::max(share, fewest), points.size());
    const double reach = 1.001 * distances[count - 1];
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d products = Eigen::Vector3d::Zero();
    double squares = 0;
    const double base = points[points.size() / 2].log_likelihood;
    for (const Height& point : points) {
      const double x = (point.*scale - centre) / reach;
      const double y = point.log_likelihood - base;
      const double weight = std::pow(std::max(1 - std::pow(std::abs(x), 3), 0.0), 3);
      const Eigen::Vector3d terms(1, x, -x * x);
      normal += weight * terms * terms.transpose();
      products += weight * y * terms;
      squares += weight * y * y;
    }
    const Eigen::Matrix3d inverse = normal.inverse();
    coefficients = inverse * products;
    const double residual = std::max(squares - coefficients.dot(products), 0.0);
    covariance = inverse * residual / (static_cast<double>(count) - 4);
    coefficients[0] += base;
  }

  double height() const { return coefficients[0]; }

  /// The variance of the peak's place over the statistical one, if there is a peak within reach.
  std::optional<double> excess_variance() const {
    const double curvature = coefficients[2];
    const double peak = coefficients[1] / (2 * curvature);
    if (!(curvature > 0 && std::abs(peak) < 1)) return std::nullopt;
    const Eigen::Vector3d gradient = Eigen::Vector3d(0, 0.5, -peak) / curvature;
    return 2 * curvature * gradient.dot(covariance * gradient);
  }

  Eigen::Vector3d coefficients;
  Eigen::Matrix3d covariance;
};

struct Smoother {
  Scale scale = &Height::position;
  double span = 0.75;
};

/// How badly each inner point is predicted from the others.
double cross_validated_loss(const std::vector<Height>& points, const Smoother& smoother) {
  double loss = 0;
  for (std::size_t k = 1; k + 1 < points.size(); ++k) {
    std::vector<Height> others = points;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
    const LocalFit fit(others, smoother.scale, points[k].*smoother.scale, smoother.span);
    loss += std::abs(fit.height() - points[k].log_likelihood);
  }
  return loss;
}

/// The paper leaves the scale and the span to the eye. Here a narrower span keeps a skewed peak or
/// a shoulder from being smoothed away. It must predict far better than the usual one, since a span
/// that is narrow by chance follows the noise, and shortens the interval. Where the noise is as
/// large as the interval's drop, any bump would pass for a peak, so only the scale is chosen.
Smoother choose_smoother(const std::vector<Height>& points, bool is_noisy) {
  using Spans = std::vector<std::pair<double, double>>;
  Smoother best;
  double least = infinity;
  for (const auto& [span, handicap] :
       is_noisy ? Spans{{1, 1}} : Spans{{0.75, 1}, {0.5, 1.6}, {0.35, 1.7}}) {
    for (const Scale scale : {&Height::position, &Height::value}) {
      const double loss = handicap * cross_validated_loss(points, {scale, span});
      if (loss < least) std::tie(least, best) = std::pair(loss, Smoother{scale, span});
    }
  }
  return best;
}

/// Smooths `near` on a fine grid, which has the points themselves.
std::vector<Height> smooth(const std::vector<Height>& near, const Smoother& smoother,
                           const ToValue& to_value) {
  constexpr int steps = 20;
  std::vector<Height> curve;
  for (std::size_t k = 0; k + 1 < near.size(); ++k) {
    curve.push_back(near[k]);
    for (int step = 1; step < steps; ++step) {
      const double position = std::lerp(near[k].position, near[k + 1].position, 1.0 * step / steps);
      curve.push_back({to_value(position), position});
    }
  }
  curve.push_back(near.back());
  for (Height& each : curve)
    each.log_likelihood =
        LocalFit(near, smoother.scale, each.*smoother.scale, smoother.span).height();
  return curve;
}

/// Beside a point where the data are impossible, the interval runs up to that point.
double crossing(const Height& inside, const Height& outside, double top, double threshold) {
  if (outside.log_likelihood == -infinity) return outside.value;
  const double from = depth_below(top, inside.log_likelihood);
  const double to = depth_below(top, outside.log_likelihood);
  return std::lerp(inside.value, outside.value, (depth_below(top, threshold) - from) / (to - from));
}

}  // namespace

double highest_of(const std::vector<Height>& points) {
  return std::ranges::max(points, {}, &Height::log_likelihood).log_likelihood;
}

double likelihood_ratio_drop(double level) {
  return std::pow(normal_quantile((1 - level) / 2), 2) / 2;
}

double allowance_for(double noise) {
  constexpr double slight = 0.5;
  return std::isfinite(noise) && noise > slight ? 8 * (noise - slight) : 0;
}

double depth_below(double top, double log_likelihood) {
  return std::sqrt(2 * std::max(top - log_likelihood, 0.0));
}

ProfileCurve fit_profile(const std::vector<Height>& points, const ToValue& to_value,
                         const CurveOptions& options) {
  constexpr std::size_t fewest_to_smooth = 7;
  double drop = likelihood_ratio_drop(options.level);
  ProfileCurve result = {.smoothed = std::vector<double>(points.size(), not_a_number)};
  // Points far down would bend the curve, and say nothing of the interval.
  const double floor = highest_of(points) - drop - 6 - 2 * allowance_for(options.noise);
  std::vector<Height> near;
  std::ranges::copy_if(points, std::back_inserter(near),
                       [&](const Height& point) { return point.log_likelihood > floor; });
  std::vector<Height> curve = points;
  if (!options.exact && near.size() >= fewest_to_smooth) {
    const Smoother smoother = choose_smoother(near, options.noise > drop / 2);
    curve = smooth(near, smoother, to_value);
    const Height peak = std::ranges::max(curve, {}, &Height::log_likelihood);
    const std::optional<double> excess =
        LocalFit(near, smoother.scale, peak.*smoother.scale, smoother.span).excess_variance();
    result.adjusted = excess.has_value();
    drop *= 1 + excess.value_or(0);
    for (const Height& point : points) {
      if (point.value < near.front().value || point.value > near.back().value)
        curve.push_back(point);
    }
    std::ranges::sort(curve, {}, &Height::value);
  }
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!options.exact && !(points[k].log_likelihood > floor)) continue;
    result.smoothed[k] =
        std::ranges::lower_bound(curve, points[k].value, {}, &Height::value)->log_likelihood;
  }
  const double top = std::max(highest_of(curve), options.outside_maximum);
  result.threshold = top - drop;
  const auto inside = [&](const Height& each) { return each.log_likelihood > result.threshold; };
  const auto end_from = [&](const auto& edge, const auto& other_edge, double open) {
    const auto first = std::find_if(edge, other_edge, inside);
    if (first == other_edge) return not_a_number;
    return first == edge ? open : crossing(*first, *std::prev(first), top, result.threshold);
  };
  result.lower = end_from(curve.begin(), curve.end(), -infinity);
  result.upper = end_from(curve.rbegin(), curve.rend(), infinity);
  return result;
}

}  // namespace plait::analyses
