// A profile whose points are noisier than the drop that marks its interval, as those of many places
// are.
#include <doctest/doctest.h>

#include <algorithm>

#include "plugins/analyses/profile-likelihood/curve/profile_design.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// How often the interval holds the truth, which is 0. The statistical standard error is 1.
double coverage_in_noise(double noise, double known_noise, int profiles, Random& random) {
  double covered = 0;
  for (int profile = 0; profile < profiles; ++profile) {
    const double peak = random.normal();
    const double found = peak + random.normal();
    std::vector<analyses::Height> points;
    const auto add = [&](const std::vector<double>& places) {
      for (const double x : places)
        points.push_back({x, x, -(x - peak) * (x - peak) / 2 + noise * random.normal()});
      std::ranges::sort(points, {}, &analyses::Height::value);
    };
    add({found});
    analyses::ProfileDesign design;
    design.centre = found;
    design.first_step = 2;
    design.maximum = points[0].log_likelihood;
    design.drop = analyses::likelihood_ratio_drop(0.95) + analyses::allowance_for(known_noise);
    for (int round = 0; round < 12; ++round) add(design.scouts(points));
    for (int round = 0; round < 2; ++round) add(design.fill(points, 6));
    const analyses::ProfileCurve curve =
        analyses::fit_profile(points, std::identity(), {.noise = known_noise});
    covered += curve.lower < 0 && curve.upper > 0 ? 1 : 0;
  }
  return covered / profiles;
}

}  // namespace

TEST_CASE("a very noisy profile reaches far enough to keep its coverage") {
  constexpr int profiles = 400;
  const double least = 0.95 - 4.5 * std::sqrt(0.95 * 0.05 / profiles);
  Random random = random_for("very noisy profiles");
  const double heeding = coverage_in_noise(3.5, 3.5, profiles, random);
  const double heedless = coverage_in_noise(3.5, 0, profiles, random);
  CHECK(heeding > least);
  CHECK(heedless < least);
}

}  // namespace plait::test
