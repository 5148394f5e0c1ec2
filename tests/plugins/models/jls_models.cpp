// The models of Jacob, Lindsten and Schön (2016).
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <array>

#include "plait/toolkit/bound_model.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

using Values = std::vector<double>;
using doctest::Approx;

/// Calls a model on a block of like particles, and reads the last. One particle takes the scalar
/// code, and more take the vector code.
class Probe {
 public:
  Probe(const Rig& rig, std::size_t count) : model_(rig.problem()), count_(count) {
    model_.bind(rig.parameters());
  }

  Values move(std::size_t row, const Values& previous, const Values& noise) {
    const Block states = output_.block(model_.dimension(), count_);
    model_.move(model_.rows()[row], block(0, previous), block(1, noise), states);
    Values state(model_.dimension());
    get_particle(states, count_ - 1, state.data());
    return state;
  }

  double weigh(std::size_t row, const Values& state) {
    model_.weigh(model_.rows()[row], block(0, state), output_.take(count_).data());
    return output_.take(count_)[count_ - 1];
  }

 private:
  Block block(std::size_t which, const Values& values) {
    const Block filled = inputs_[which].block(values.size(), count_);
    broadcast(values.data(), filled);
    return filled;
  }

  BoundModel model_;
  std::size_t count_;
  std::array<Buffer<>, 2> inputs_;
  Buffer<> output_;
};

double log_normal(double error, double sd) {
  return -error * error / (2 * sd * sd) - std::log(sd * std::sqrt(2 * std::numbers::pi));
}

std::string plankton(double mu_alpha) {
  return fmt::format(R"({{"model": "plankton", "parameters": {{"mu_alpha": {}, "sigma_alpha": 0.5,
      "c": 0.25, "e": 0.3, "m_l": 0.1, "m_q": 0.15}}}})",
                     mu_alpha);
}

/// The plankton's equations on the log scale, by the midpoint rule with tiny steps.
Values slow_plankton(const Values& start, double alpha, double days) {
  constexpr int steps = 20000;
  const auto slope = [&](double p, double z) {
    return std::pair(alpha - 0.25 * std::exp(z), 0.075 * std::exp(p) - 0.1 - 0.15 * std::exp(z));
  };
  const double step = days / steps;
  double p = std::log(start[0]);
  double z = std::log(start[1]);
  for (int k = 0; k < steps; ++k) {
    const auto [early_p, early_z] = slope(p, z);
    const auto [rate_p, rate_z] = slope(p + step / 2 * early_p, z + step / 2 * early_z);
    p += step * rate_p;
    z += step * rate_z;
  }
  return {std::exp(p), std::exp(z)};
}

}  // namespace

TEST_CASE("hidden-autoregression applies the matrix of powers of theta") {
  const Rig rig(R"({"model": "hidden-autoregression", "parameters": {"theta": -0.4}})",
                "a,b,c,d\n1,2,3,4\n0,0,0,0\n");
  const Values previous = {1, -2, 0.5, 3};
  const Values moved = Probe(rig, 9).move(1, previous, {0.1, 0.1, 0.1, 0.1});
  for (int i = 0; i < 4; ++i) {
    double sum = 0.1;
    for (int j = 0; j < 4; ++j) sum += std::pow(-0.4, std::abs(i - j) + 1) * previous[j];
    CHECK(moved[i] == Approx(sum).epsilon(1e-12));
  }
}

TEST_CASE("nonlinear-growth follows its equations and its densities agree with its moves") {
  const Rig rig(R"({"model": "nonlinear-growth", "parameters": {"sigma": 1.5, "tau": 3}})",
                "y\nNA\n2\n4\n");
  for (const std::size_t count : {1, 9}) {
    Probe probe(rig, count);
    CHECK(probe.move(0, {0}, {1})[0] == Approx(std::sqrt(2)));
    CHECK(probe.move(1, {2}, {0})[0] == Approx(1 + 10 + 8));
    CHECK(probe.move(2, {2}, {-1})[0] == Approx(1 + 10 + 8 * std::cos(1.2) - 1.5));
    CHECK(probe.weigh(2, {-10}) == Approx(log_normal(4 - 5, 3)));
  }
  BoundModel model(rig.problem());
  model.bind(rig.parameters());
  CHECK(model.path_log_density(Values{2, 3, 10}) ==
        Approx(log_normal(2, std::sqrt(2)) + log_normal(3 - 19, 1.5) +
               log_normal(10 - 9 - 8 * std::cos(1.2), 1.5) + log_normal(2 - 0.45, 3) +
               log_normal(4 - 5, 3)));
}

TEST_CASE("plankton solves its equations over the time between rows") {
  const Rig rig(plankton(0.7), "t,y\n0,3\n1,5\n3.5,4\n");
  for (const std::size_t count : {1, 9}) {
    Probe probe(rig, count);
    const Values first = probe.move(0, {0, 0}, {1, -1});
    CHECK(first[0] == Approx(2 * std::exp(1)));
    CHECK(first[1] == Approx(2 * std::exp(-1)));
    for (const Values& start : {Values{2, 2}, {30, 1}, {5, 9}}) {
      for (const std::size_t row : {1, 2}) {
        const Values moved = probe.move(row, start, {1.2});
        const Values exact = slow_plankton(start, 1.3, row == 1 ? 1 : 2.5);
        CHECK(std::abs(std::log(moved[0] / exact[0])) < 0.005);
        CHECK(std::abs(std::log(moved[1] / exact[1])) < 0.005);
      }
    }
    CHECK(probe.weigh(1, {4, 1}) == Approx(log_normal(std::log(1.25), 0.2) - std::log(5)));
  }
  CHECK(find<TransitionDensity>(*rig.problem().model) == nullptr);
}

TEST_CASE("plankton survives absurd rates and refuses data that it cannot have made") {
  for (const double mu_alpha : {-1e4, -30.0, 30.0, 1e4}) {
    const Rig rig(plankton(mu_alpha), "y\n3\n5\n4\nNA\n6\n2\n");
    const Output output = rig.run(R"({"plugin": "filter", "states": false})", {1, 0, 2});
    CHECK(std::isfinite(output["log_likelihood"].mean));
  }
  CHECK(has_text(input_error([] { Rig(plankton(0.7), "y\n3\n0\n"); }), "row 2"));
  CHECK(has_text(input_error([] { Rig(plankton(0.7), "t,y\n0,3\n86400,1\n"); }), "days"));
}

}  // namespace plait::test
