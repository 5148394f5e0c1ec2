#pragma once

#include "plait/toolkit/bound_model.hpp"

namespace plait::twisted {

/// Where an observation, and not the dynamics, holds the state in place, the particles come from
/// its Gaussian stand-in. If its true density has a heavier tail, they never reach the part of the
/// likelihood that lies there: the estimates agree with each other, and are nearly all too low.
class TailProbe {
 public:
  explicit TailProbe(const BoundModel& model) : model_(model) {}

  /// By how much the true log-density exceeds its stand-in, at worst, three standard deviations out
  /// along each noise of the site's move.
  template <class Site>
  double excess(const Row& row, const Site& site) {
    constexpr double reach = 3;
    const auto& quadratic = site.observation;
    double worst = 0;
    for (decltype(site.root.cols()) j = 0; j < site.root.cols(); ++j) {
      const auto direction = site.root.col(j);
      const double share = direction.dot(quadratic.curvature.lazyProduct(direction));
      if (!(share > 0.25)) continue;
      const Block points = points_.block(model_.dimension(), 2);
      for (decltype(j) k = 0; k < direction.size(); ++k) {
        std::fill_n(points[k], padded(2), site.centre[k] + reach * direction[k]);
        points[k][1] = site.centre[k] - reach * direction[k];
      }
      double* const values = values_.take(2).data();
      model_.weigh(row, points, values);
      const double level = quadratic.constant - reach * reach * share / 2;
      const double tilt = reach * quadratic.slope.dot(direction);
      worst = std::max({worst, values[0] - level - tilt, values[1] - level + tilt});
    }
    return worst;
  }

 private:
  const BoundModel& model_;
  Buffer<> points_;
  Buffer<> values_;
};

}  // namespace plait::twisted
