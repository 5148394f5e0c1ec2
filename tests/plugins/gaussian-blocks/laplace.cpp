#include <fmt/format.h>

#include <Eigen/Cholesky>

#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/derivatives.hpp"
#include "plait/abi/draft/model_text.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/noise_form.hpp"
#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test {
namespace {

/// It has a gap, a replicate, a missing cell and an empty row.
constexpr const char* ragged_csv =
    "t,y,z,rain\n0,1,2,0.3\n1,2,NA,0\n1,3,1,0\n2,NA,NA,1\n4,4,3,0.5\n5,2,6,0.2\n";
constexpr const char* plain_csv = "t,y,z\n0,1,2\n1,2,NA\n2,4,1\n4,4,3\n5,2,6\n";

struct ShownLaws final : FilterObserver {
  ShownLaws(TextModel& model, const std::string& filter) {
    model.rig.make<Filter>(filter)->run({.parameters = model.rig.parameters(), .observer = this},
                                        model.random);
  }

  void observe(const Row& /*row*/, const Generation& generation) override {
    values.push_back(generation.log_likelihood);
    for (std::size_t k = 0; k < generation.particles.states.components; ++k)
      values.insert(values.end(), {generation.particles.states[k][0], generation.variances[k]});
  }

  std::vector<double> values;
};

/// The gradient, and then the value.
std::vector<double> slopes_by(Rig& rig, const std::string& name) {
  const auto filter = rig.make<Filter>(name);
  Random random({0});
  std::vector<double> found(rig.parameters().size());
  found.push_back(find<LikelihoodGradient>(*filter)->run_with_gradient(
      {.parameters = rig.parameters()}, random, found));
  return found;
}

/// Laplace's formula with one dense Hessian of all the noises, from differences of a gradient that
/// shares no sweep with the filter.
double dense_laplace(TextModel& model) {
  Eigen::Index size = 0;
  for (const Row& row : model.bound.rows())
    size += static_cast<Eigen::Index>(model.bound.noise(row));
  std::vector<double> by_parameters(model.rig.parameters().size());
  double height = 0;
  const auto gradient_at = [&](const Eigen::VectorXd& noise) {
    Eigen::VectorXd gradient(size);
    height = model.bound.capability<Derivatives>()->follow(
                 model.bound.parameters().data, model.bound.rows(), noise.data(),
                 {.by_parameters = by_parameters.data(), .by_noise = gradient.data()}) -
             noise.squaredNorm() / 2;
    return Eigen::VectorXd(gradient - noise);
  };
  Eigen::VectorXd noise = Eigen::VectorXd::Zero(size);
  Eigen::MatrixXd hessian(size, size);
  for (int step = 0; step < 400; ++step) {
    for (Eigen::Index k = 0; k < size; ++k) {
      const Eigen::VectorXd nudge = 1e-5 * Eigen::VectorXd::Unit(size, k);
      hessian.col(k) = (gradient_at(noise - nudge) - gradient_at(noise + nudge)) / 2e-5;
    }
    const double damping = step < 380 ? 50 * std::pow(0.98, step) : 0;
    noise += (hessian + damping * Eigen::MatrixXd::Identity(size, size))
                 .ldlt()
                 .solve(gradient_at(noise));
  }
  REQUIRE(gradient_at(noise).norm() < 1e-9);
  return height - hessian.ldlt().vectorD().array().log().sum() / 2;
}

void check_laplace_gradient(TextModel& model) {
  std::vector<double> found = slopes_by(model.rig, "laplace");
  REQUIRE(std::isfinite(found.back()));
  found.pop_back();
  const auto filter = model.rig.make<Filter>("laplace");
  std::vector<double> differences;
  for (std::size_t k = 0; k < found.size(); ++k) {
    const auto moved = [&](double share) {
      std::vector<double> parameters = model.rig.parameters();
      parameters[k] *= 1 + share;
      return filter->run({.parameters = parameters}, model.random);
    };
    differences.push_back((moved(1e-3) - moved(-1e-3)) / (2e-3 * model.rig.parameters()[k]));
  }
  check_close(found, differences, 3e-3);
}

std::string with_blocks(const char* initial, const char* transition, const char* observation) {
  return fmt::format(
      "parameters {{ a = 0.6; b = 1.3; s = 0.4 }}\n"
      "initial {{ {} }}\ntransition{}\nobservation {{ {} }}",
      initial, transition, observation);
}

}  // namespace

TEST_CASE("laplace is exact on linear-Gaussian models, with its gradient and its rows") {
  for (const char* start : {"normal(a, 2)", "normal(0, 1e5)", "flat()"}) {
    for (const char* step : {"", "(step = 0.4)"}) {
      const std::string text = fmt::format(R"(
          parameters {{ a = 0.6; b = 1.3; s = 0.4 }} covariates {{ rain }} counters {{ n }}
          initial {{ x ~ {}; v ~ normal(0, b) }}
          transition{} {{ x ~ normal(x + v * dt + rain, s * sqrt(dt)); v = a * lag(v, 2); n += x }}
          observation {{ y ~ normal(x + n / 4, b); z ~ normal(a * x - v, s + rain) }})",
                                           start, step);
      INFO(text);
      TextModel model(text, ragged_csv);
      check_close(slopes_by(model.rig, "laplace"), slopes_by(model.rig, "kalman"), 1e-8);
      if (start == std::string("normal(a, 2)"))
        check_close(ShownLaws(model, "laplace").values, ShownLaws(model, "kalman").values, 1e-8);
    }
  }
}

TEST_CASE("laplace is the formula with the whole Hessian, where moves bend and tails are heavy") {
  for (const char* transition :
       {" { x ~ normal(a * x, s); w ~ normal(w + x, b) }",
        " { x ~ normal(x + b * (1 - exp(x) / 3), s); w = a * w + sin(x) }",
        "(step = 0.5) { w ~ normal(a * w, s); x ~ normal(tanh(x) * b, s * exp(w / 2)) }"}) {
    for (const char* observation : {"y ~ poisson(exp(x)); z ~ normal(w + 2, b * exp(x / 4))",
                                    "y ~ student_t(3 + a, x + w, b); z ~ gamma(4, exp(-x))"}) {
      const std::string text =
          with_blocks("x ~ normal(a, 1); w ~ log_normal(0, s)", transition, observation);
      INFO(text);
      TextModel model(text, plain_csv);
      const double found = model.log_likelihood("laplace");
      CHECK(likelihood_kind(*model.rig.make<Filter>("laplace")) == LikelihoodKind::approximate);
      check_close({found}, {dense_laplace(model)}, 1e-6);
      check_laplace_gradient(model);
    }
  }
}

TEST_CASE("laplace is near the likelihood, and has its own gradient, where draws have stand-ins") {
  const auto check = [](const std::string& text, const std::string& csv) {
    INFO(text);
    TextModel model(text, csv);
    const double particles = model.log_likelihood(R"({"plugin": "bootstrap", "particles": 20000})");
    CHECK(std::abs(model.log_likelihood("laplace") - particles) < 0.6);
    check_laplace_gradient(model);
  };
  for (const char* transition :
       {" { x ~ student_t(8, a * x + 1, s) }", " { x ~ gamma(30, 30 / (a * x + b)) }",
        " { x ~ weibull(8, a * x + b) }", " { let u ~ uniform(0, s); x = a * x + b + u }",
        " { let u ~ beta(20, 10); let e ~ exponential(5); x = u * x + a + e }",
        " { let r ~ normal(a, s); ode { x' = r * x * (1 - x / 4) + sin(t) / 5 } }"})
    check(with_blocks("x ~ log_normal(0.5, 0.2)", transition,
                      "y ~ normal(x, b); z ~ poisson(1 + x^2 / 2)"),
          plain_csv);
  for (const char* observation : {"y ~ negative_binomial(a * n + 1, 20)", "y ~ binomial(n, a)",
                                  "y ~ rounded_normal(a * n, 5 * b + n / 20, floor = 1e-18)"}) {
    for (const char* transition :
         {"(step = 0.5) { let W ~ gamma_noise(s / 8)\n"
          "  flows { new: S -> I at b * I / 4000 * W / dt; I -> at a; I -> at 0.1; -> S at 20 }\n"
          "  n += new }",
          " { let k ~ binomial(S, I / (I + 3000)); let m ~ negative_binomial(a * I, 50)\n"
          "  n += k; S -= k; I = m + k }"}) {
      check("counters { n }" +
                with_blocks("S = round(3000 * b); I ~ poisson(100)", transition, observation),
            "t,y\n0,NA\n1,90\n2,140\n3,NA\n");
    }
  }
}

TEST_CASE("laplace finds the mode at any scale of counts, and with many states") {
  // So many counts fix each state, and the likelihood tends to the density of their logs over them.
  for (const double scale : {3e5, 1e8, 1e11}) {
    std::string csv = "y\n";
    double exact = 0;
    double before = 0;
    for (int k = 0; k < 40; ++k) {
      const double y = std::round(scale * std::exp(std::sin(k) + k / 10.0));
      csv += fmt::format("{:.0f}\n", y);
      exact += normal_log(std::log(y), before, k == 0 ? 10 : 0.8) - std::log(y);
      before = std::log(y);
    }
    for (const char* text :
         {"initial { x ~ normal(0, 10) } transition { x ~ normal(x, 0.8) }"
          "observation { y ~ poisson(exp(x)) }",
          "initial { x ~ log_normal(0, 10) } transition { x ~ log_normal(log(x), 0.8) }"
          "observation { y ~ poisson(x) }"}) {
      INFO(text, " at ", scale);
      CHECK(std::abs(TextModel(text, csv).log_likelihood("laplace") - exact) < 0.01);
    }
  }
  const auto independent = [](int count) {
    std::string csv;
    for (const std::string cell : {"y[{}]", "1300", "1100", "1500"}) {
      for (int k = 1; k <= count; ++k)
        csv += fmt::format(fmt::runtime(cell), k) + (k < count ? "," : "\n");
    }
    return TextModel(
               fmt::format("initial {{ x[1:{}] ~ normal(5, 30) }} transition {{ x ~ normal(x, 9) }}"
                           "observation {{ y ~ poisson(exp(x)) }}",
                           count),
               csv)
        .log_likelihood("laplace");
  };
  check_close({independent(100)}, {50 * independent(2)}, 1e-8);
}

TEST_CASE("laplace depends on the anchor, and not on the way that a chain came") {
  TextModel model(with_blocks("x ~ normal(a, 1)", " { x ~ normal(x + b * (1 - exp(x) / 3), s) }",
                              "y ~ poisson(exp(x)); z ~ student_t(4, x, 1)"),
                  plain_csv);
  const std::vector<double> anchor = {0.5, 1.2, 0.3};
  const std::vector<double> elsewhere = {2, 0.1, 3};
  const auto value_after = [&](bool wanders) {
    const auto filter = model.rig.make<Filter>("laplace");
    ApproximateLikelihood& approximation = *find<ApproximateLikelihood>(*filter);
    if (wanders) {
      approximation.approximate(elsewhere);
      find<ApproximateGradient>(*filter)->advance_anchor();
      approximation.approximate(anchor);
    }
    approximation.anchor(anchor);
    if (wanders) approximation.approximate(elsewhere);
    return approximation.approximate(model.rig.parameters());
  };
  CHECK(value_after(true) == value_after(false));
  check_close({value_after(false)}, {model.log_likelihood("laplace")}, 1e-6);
}

TEST_CASE("laplace recovers from a start that grows without bound") {
  std::string csv = "y\n";
  for (int k = 0; k < 150; ++k) csv += fmt::format("{}\n", std::sin(k));
  const auto text = [](const char* law) {
    return fmt::format(R"(parameters {{ a = 1.7; s = 6 }} initial {{ x ~ normal(1, 1) }}
        transition {{ x ~ normal(a * x, s) }} observation {{ y ~ {} }})",
                       law);
  };
  TextModel explosive(text("normal(x, 0.5)"), csv);
  check_close({explosive.log_likelihood("laplace")}, {explosive.log_likelihood("kalman")}, 1e-9);
  // The feedback of an anchor with a small noise overshoots with a large one.
  TextModel heavy(text("student_t(4, x, 0.5)"), csv);
  const auto filter = heavy.rig.make<Filter>("laplace");
  find<ApproximateLikelihood>(*filter)->anchor(std::vector{1.0, 0.6});
  check_close({filter->run({.parameters = heavy.rig.parameters()}, heavy.random)},
              {heavy.log_likelihood("laplace")}, 1e-8);
}

TEST_CASE("laplace draws paths from the smoothing law of a linear-Gaussian model") {
  TextModel model(with_blocks("x ~ normal(0, 2); w ~ normal(0, 1)",
                              " { x ~ normal(a * x + w, s); w ~ normal(w, s) }",
                              "y ~ normal(x, b); z ~ normal(x - w, b)"),
                  plain_csv);
  std::array<std::vector<testing::Tally>, 2> moments;
  for (std::size_t which = 0; which < 2; ++which) {
    const auto filter = model.rig.make<Filter>(which == 0 ? "laplace" : "kalman");
    filter->run({.parameters = model.rig.parameters(), .path = PathMethod::trace}, model.random);
    std::vector<double> path(model.bound.path_size());
    moments[which].resize(2 * path.size());
    for (int draw = 0; draw < 20000; ++draw) {
      filter->draw_path(model.random, path);
      for (std::size_t k = 0; k < path.size(); ++k) {
        moments[which][2 * k].add(path[k]);
        moments[which][2 * k + 1].add(path[k] * path[(k + 2) % path.size()]);
      }
    }
  }
  testing::Evidence evidence;
  for (std::size_t k = 0; k < moments[0].size(); ++k) {
    evidence.compare("moment " + std::to_string(k), moments[0][k].mean(),
                     std::hypot(moments[0][k].standard_error(), moments[1][k].standard_error()),
                     moments[1][k].mean());
  }
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("laplace is refused, with the reason, where a draw has no smooth stand-in") {
  for (const auto& [move, reason] :
       {std::pair("x ~ categorical([0.5, 0.5])", "no smooth stand-in"),
        std::pair("flows(exact) { x -> at 1 }", "exact flows"), std::pair("x = x", "no noise")}) {
    TextModel model(moving("x = 1", move));
    CHECK_THROWS_WITH(model.log_likelihood("laplace"), doctest::Contains("needs noise-form"));
    CHECK(model.bound.capability<ModelText>()->obstacle(NoiseForm::id) ==
          doctest::Contains(reason));
  }
  TextModel free(R"(initial { x ~ flat(); w ~ flat() } transition { x ~ normal(x, 1); w = w }
                    observation { y ~ poisson(exp(x + w)) })");
  CHECK(free.log_likelihood("laplace") == -infinity);
}

TEST_CASE("laplace gives a model in C++ what it gives the same in equations") {
  const std::string csv = "t,y\n0,2.5\n1,3\n2,NA\n3,1.1\n4,0.4\n";
  const std::string job = R"({"parameters": {"mu_alpha": 0.7, "sigma_alpha": 0.5, "c": 0.25,
                                             "e": 0.3, "m_l": 0.1, "m_q": 0.1, "sigma_y": 0.2}})";
  TextModel text(
      R"(parameters { mu_alpha = 1; sigma_alpha = 1; c = 1; e = 1; m_l = 1; m_q = 1; sigma_y = 1 }
      initial { p ~ log_normal(log(2), 1); z ~ log_normal(log(2), 1) }
      transition {
        let alpha ~ normal(mu_alpha, sigma_alpha)
        ode { p' = p * (alpha - c * z); z' = z * (e * c * p - m_l - m_q * z) }
      }
      observation { y ~ log_normal(log(p), sigma_y) })",
      csv, job);
  Rig plankton(R"({"model": {"plugin": "plankton", "steps": 4}, )" + job.substr(1), csv);
  check_close(slopes_by(plankton, "laplace"), slopes_by(text.rig, "laplace"), 1e-7);
}

TEST_CASE("laplace gives the values of KFAS and TMB") {
  const auto vans = reference_data("vans.csv");
  const auto growth = reference_data("thetalog.csv");
  if (!vans || !growth) return;
  TextModel counts(R"(covariates { law }
      initial { level ~ flat(); effect ~ flat(); season[1:11] ~ flat() }
      transition { level ~ normal(level, 0.024397); season = [-sum(season), season[1:10]] }
      observation { vans ~ poisson(exp(level + season[1] + effect * law)) })",
                   host::read_file(*vans));
  CHECK(std::abs(counts.log_likelihood("laplace") + 488.8707) < 1e-3);
  TextModel logistic(R"(initial { x ~ flat() }
      transition {
        x ~ normal(x + exp(-2.6033) * (1 - exp(x - 6.7250)^exp(0.7626)), exp(-4.7496 / 2))
      }
      observation { y ~ normal(x, exp(-3.1889 / 2)) })",
                     host::read_file(*growth));
  CHECK(std::abs(logistic.log_likelihood("laplace") + 2.971193) < 1e-3);
}

}  // namespace plait::test
