// The algorithm and its warm-up, on plain densities.
#include <doctest/doctest.h>

#include "hamiltonian/tuner.hpp"
#include "posterior/modes.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// The log of a unit exponential; and given that, a normal about it, cut off two sds above.
void skewed_density(Site& site) {
  const double first = site.coordinates[0];
  const double score = (site.coordinates[1] - first) / 0.5;
  site.log_density = score < 2 ? first - std::exp(first) - score * score / 2 : -infinity;
  site.gradient << 1 - std::exp(first) + score / 0.5, -score / 0.5;
}

Site skewed_draw(Random& random) {
  Site site(2);
  do {
    site.coordinates[0] = std::log(-std::log(random.uniform()));
    site.coordinates[1] = site.coordinates[0] + 0.5 * random.normal();
    skewed_density(site);
  } while (!site.possible());
  return site;
}

/// Moves many exact draws, and asks whether their law is the same.
testing::Evidence skewed_invariance(const std::function<void(Site&, Random&)>& move) {
  constexpr int copies = 60000;
  constexpr double euler = std::numbers::egamma;
  const double cut_mean =
      -std::exp(-2) / std::sqrt(2 * std::numbers::pi) / (1 - std::erfc(std::numbers::sqrt2) / 2);
  Random random = random_for("skewed");
  std::array<testing::Tally, 6> tallies;
  for (int copy = 0; copy < copies; ++copy) {
    const Site start = skewed_draw(random);
    Site site = start;
    for (int step = 0; step < 3; ++step) move(site, random);
    const double first = site.coordinates[0];
    const double score = (site.coordinates[1] - first) / 0.5;
    tallies[0].add(first);
    tallies[1].add((first + euler) * (first + euler));
    tallies[2].add(std::exp(first));
    tallies[3].add(score);
    tallies[4].add(score * score);
    tallies[5].add(site.coordinates == start.coordinates ? 0 : 1);
  }
  testing::Evidence evidence;
  evidence.compare("the mean", tallies[0], -euler);
  evidence.compare("the variance", tallies[1], std::numbers::pi * std::numbers::pi / 6);
  evidence.compare("the exponential", tallies[2], 1);
  evidence.compare("the score", tallies[3], cut_mean);
  evidence.compare("its square", tallies[4], 1 + 2 * cut_mean);
  evidence.require("most copies moved", tallies[5].mean() > 0.8);
  return evidence;
}

/// A narrow normal with a quarter of the mass at -10, and a wide one at 10.
void two_peaks(Site& site) {
  const double x = site.coordinates[0];
  const double sd = x < 0 ? 0.2 : 1.5;
  const double score = (x - std::copysign(10, x)) / sd;
  site.log_density = std::log((x < 0 ? 0.25 : 0.75) / sd) - score * score / 2;
  site.gradient[0] = -score / sd;
}

nuts::Mode guessed_mode(double place, double sd, Random& random) {
  nuts::Mode mode = {Site(1), Metric(1, true)};
  mode.peak.coordinates[0] = place;
  two_peaks(mode.peak);
  mode.shape.adopt_scales(VectorXd::Constant(1, sd));
  mode.weigh(two_peaks, random);
  return mode;
}

}  // namespace

TEST_CASE("nuts: a move leaves a skewed law with a wall invariant") {
  for (const bool dense : {false, true}) {
    Metric metric(2, dense);
    metric.adopt_scales(VectorXd{{0.8, 0.6}});
    if (dense) metric.adopt(MatrixXd{{1.5, 1.2}, {1.2, 1.4}});
    for (const auto& [depth, step_size] : {std::pair(10, 0.7), {10, 0.25}, {2, 0.4}}) {
      nuts::Trajectory trajectory(skewed_density, metric, 2, depth);
      const double size = step_size;
      CHECK_EVIDENCE(skewed_invariance(
          [&](Site& site, Random& random) { trajectory.move(site, size, random); }));
    }
  }
}

TEST_CASE("nuts: the test of invariance rejects moves that are not reversible") {
  const Metric metric(2, false);
  nuts::Trajectory trajectory(skewed_density, metric, 2, 10);
  // A step size that suits the place.
  CHECK_REJECTED(skewed_invariance([&](Site& site, Random& random) {
    trajectory.move(site, trajectory.plausible_step_size(site, 1, random), random);
  }));
  // Another try after a divergence.
  CHECK_REJECTED(skewed_invariance([&](Site& site, Random& random) {
    while (trajectory.move(site, 0.6, random).divergent) {
    }
  }));
}

TEST_CASE("nuts: warm-up learns a normal law of any scale, and then takes few steps") {
  constexpr Eigen::Index dimension = 20;
  Random random = random_for("learning");
  MatrixXd whitening = MatrixXd::Identity(dimension, dimension);
  for (Eigen::Index k = 0; k < dimension; ++k) {
    if (k > 0) whitening(k, k - 1) = -0.95;
  }
  for (Eigen::Index k = 0; k < dimension; ++k) whitening.col(k) *= std::pow(10.0, k % 5 - 2);
  const MatrixXd precision = whitening.transpose().lazyProduct(whitening);
  const auto density = [&](Site& site) {
    site.gradient = -precision.lazyProduct(site.coordinates);
    site.log_density = site.gradient.dot(site.coordinates) / 2;
  };
  const auto mean_steps = [&](bool dense) {
    constexpr std::size_t warmup = 200;
    constexpr std::size_t draws = 200;
    Metric metric(dimension, dense);
    nuts::Trajectory trajectory(density, metric, dimension, 10);
    nuts::Tuner tuner(trajectory, dimension, 0.8,
                      [&](std::vector<Site>& sites) { metric.learn(sites); });
    Site site(dimension);
    density(site);
    tuner.start(site, random);
    testing::Tally steps;
    testing::Tally acceptance;
    for (Step step = {0, warmup}; step.iteration < warmup + draws; ++step.iteration) {
      const nuts::Transition transition = trajectory.move(site, tuner.step_size(), random);
      if (step.adapting()) {
        tuner.learn(step, site, transition, random);
      } else {
        steps.add(static_cast<double>(transition.leapfrog_steps));
        acceptance.add(transition.acceptance);
      }
    }
    CHECK(std::abs(acceptance.mean() - 0.8) < 0.15);
    return steps.mean();
  };
  CHECK(mean_steps(true) < 9);
  const double diagonal = mean_steps(false);
  CHECK(diagonal > 12);
  CHECK(diagonal < 100);
}

TEST_CASE("nuts: jumps give each mode its mass, even with poor guesses of their shapes") {
  Random random = random_for("jumps");
  nuts::Modes modes(1, true);
  modes.choose({guessed_mode(-10.1, 0.3, random), guessed_mode(9.5, 1.2, random),
                guessed_mode(10.5, 1.2, random)},
               two_peaks);
  CHECK(modes.major().size() == 2);
  const Metric metric(1, true);
  nuts::Trajectory trajectory(two_peaks, metric, 1, 10);
  const auto share_below = [&](bool jumps) {
    testing::Tally below;
    for (int copy = 0; copy < 4000; ++copy) {
      Site site = nuts::Modes::start_in(modes.major()[copy % 2], two_peaks, random);
      for (int step = 0; step < 30; ++step) {
        if (jumps) modes.jump(site, two_peaks, random);
        trajectory.move(site, 0.3, random);
      }
      below.add(site.coordinates[0] < 0 ? 1 : 0);
    }
    testing::Evidence evidence;
    evidence.compare("the narrow mode's share", below, 0.25);
    return evidence;
  };
  CHECK_EVIDENCE(share_below(true));
  CHECK_REJECTED(share_below(false));
}

}  // namespace plait::test
