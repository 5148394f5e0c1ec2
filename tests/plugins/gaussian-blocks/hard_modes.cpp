// Models whose smoothing law is hard to find, or is not where its mode is.
#include <fmt/format.h>

#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test::hard_modes {
namespace {

/// The estimates of a filter, over the likelihood.
testing::Tally ratios_of(TextModel& model, const std::string& spec, double log_likelihood) {
  const auto filter = model.rig.make<Filter>(spec);
  testing::Tally ratios;
  for (int pass = 0; pass < 400; ++pass)
    ratios.add(std::exp(filter->run({.parameters = model.rig.parameters()}, model.random) -
                        log_likelihood));
  return ratios;
}

testing::Evidence is_right(TextModel& model, double log_likelihood, int particles = 16) {
  const testing::Tally ratios = ratios_of(
      model, fmt::format(R"({{"plugin": "twisted", "particles": {}}})", particles), log_likelihood);
  testing::Evidence evidence;
  evidence.compare("estimate / likelihood", ratios.mean(), ratios.standard_error() + 1e-5, 1);
  evidence.require("it is precise", ratios.standard_error() < 0.1);
  return evidence;
}

/// Of Poisson counts of a walk on the log scale, by quadrature about the log of each count.
double walk_of_counts(const std::vector<double>& counts, double mean, double first_sd, double sd) {
  std::vector<std::pair<double, double>> law = {{mean, 1}};
  double log_likelihood = 0;
  double spread = first_sd;
  for (const double count : counts) {
    const double step = 0.25 / std::sqrt(count);
    std::vector<std::pair<double, double>> next;
    double total = 0;
    for (int k = -32; k <= 32; ++k) {
      const double x = std::log(count) + k * step;
      double density = 0;
      for (const auto& [from, mass] : law)
        density +=
            mass * std::exp(-std::pow((x - from) / spread, 2) / 2 - log_root_two_pi) / spread;
      next.emplace_back(
          x, step * density * std::exp(count * x - std::exp(x) - std::lgamma(count + 1)));
      total += next.back().second;
    }
    for (auto& point : next) point.second /= total;
    log_likelihood += std::log(total);
    law = next;
    spread = sd;
  }
  return log_likelihood;
}

}  // namespace

TEST_CASE("twisted finds the mode at any scale of counts") {
  for (const double scale : {3e2, 3e5, 1e6, 1e8}) {
    std::vector<double> counts(20);
    for (int t = 0; t < 20; ++t) counts[t] = std::round(scale * (1 + 0.05 * std::sin(t)));
    const double exact = walk_of_counts(counts, 0, 10, 0.05);
    // One state; two; a rounded constant, which the noise form would lose; and nonlinear steps.
    for (const char* more : {"", "z ~ normal(0, 1)", "z ~ normal(0, 1); x += floor(half)",
                             "z ~ normal(0, 1); z = z^2"}) {
      INFO(scale, " ", more);
      TextModel model(fmt::format(R"(parameters {{ half = 0.5 }}
                                     initial {{ x ~ normal(0, 10); {0} }}
                                     transition {{ x ~ normal(x, 0.05); {0} }}
                                     observation {{ y ~ poisson(exp(x)) }})",
                                  more),
                      fmt::format("y\n{:.0f}\n", fmt::join(counts, "\n")));
      CHECK_EVIDENCE(is_right(model, exact));
      CHECK_REJECTED(is_right(model, exact + 0.05));
    }
  }
}

TEST_CASE("twisted takes more states than a determinant's range would allow") {
  constexpr int states = 80;
  std::vector<std::string> names;
  std::array<std::vector<double>, 2> rows;
  double exact = 0;
  for (int k = 0; k < states; ++k) {
    names.push_back(fmt::format("y{}", k));
    rows[0].push_back(100000 + 1000 * k);
    rows[1].push_back(105000 + 900 * k);
    exact += walk_of_counts({rows[0].back(), rows[1].back()}, 11.5, 2, 0.1);
  }
  TextModel model(R"(constants { K = 80 } initial { for k in 1:K { x[k] ~ normal(11.5, 2) } }
                     transition { for k in 1:K { x[k] ~ normal(x[k], 0.1) } }
                     observation { for k in 1:K { y[k] ~ poisson(exp(x[k])) } })",
                  fmt::format("{}\n{:.0f}\n{:.0f}\n", fmt::join(names, ","),
                              fmt::join(rows[0], ","), fmt::join(rows[1], ",")));
  CHECK_EVIDENCE(is_right(model, exact));
}

TEST_CASE("twisted is right where the mode lies in a funnel") {
  // The factor integrates out, and the level is one number, so the likelihood is a single integral.
  std::vector<double> returns(30);
  for (int t = 0; t < 30; ++t) returns[t] = std::sin(1.7 * t) * (1 + t % 3) / 2;
  double likelihood = 0;
  for (int k = -600; k <= 600; ++k) {
    const double h = k / 100.0;
    const double variance = std::exp(h) + 0.25;
    double log_density = -h * h / 2 - log_root_two_pi;
    for (const double y : returns)
      log_density -= (y * y / variance + std::log(variance)) / 2 + log_root_two_pi;
    likelihood += std::exp(log_density) / 100;
  }
  TextModel model(R"(initial { h ~ normal(0, 1); f ~ normal(0, 1) } transition { f ~ normal(0, 1) }
                     observation { y ~ normal(exp(h / 2) * f, 0.5) })",
                  fmt::format("y\n{}\n", fmt::join(returns, "\n")));
  CHECK_EVIDENCE(is_right(model, std::log(likelihood), 64));
}

TEST_CASE("twisted does not steer where no path near the prior mean is possible") {
  TextModel model(R"(initial { x ~ normal(0, 1) } transition { x ~ normal(0, 1) }
                     observation { y ~ uniform(x - 0.5, x + 0.5) })",
                  "y\n1\n1\n");
  const double row =
      (std::erfc(0.5 / std::numbers::sqrt2) - std::erfc(1.5 / std::numbers::sqrt2)) / 2;
  CHECK_EVIDENCE(is_right(model, 2 * std::log(row)));
}

}  // namespace plait::test::hard_modes
