// Filters guided and twisted on steered models, against sums and quadratures that share no code
// with them.
#include "plait/abi/steering.hpp"

#include <fmt/format.h>

#include <boost/math/distributions/students_t.hpp>
#include <numeric>

#include "plait/abi/approximation.hpp"
#include "plait/abi/draft/stepped_pass.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/plugin.hpp"
#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test::steering {
namespace {

double poisson_mass(double k, double mean) {
  return std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
}

double binomial_mass(double k, double size, double chance) {
  if (k > size) return 0;
  return std::exp(std::lgamma(size + 1) - std::lgamma(k + 1) - std::lgamma(size - k + 1)) *
         std::pow(chance, k) * std::pow(1 - chance, size - k);
}

double bell(double x, double mean, double sd) {
  return std::exp(-(x - mean) * (x - mean) / (2 * sd * sd) - log_root_two_pi) / sd;
}

double gamma_density(double x, double shape, double rate) {
  return x <= 0 ? 0 : std::exp(shape * std::log(rate * x) - rate * x - std::lgamma(shape)) / x;
}

/// The likelihood of the rows up to each, and the filtered mean of the first state.
struct Truth {
  std::vector<double> likelihoods;
  std::vector<double> means;
};

constexpr const char* ward_text = R"(parameters { rate = 0.6 } counters { D } initial { X = 6 }
    transition(step = 0.5) { flows { -> X at 2; deaths: X -> at rate; X -> at 0.1 * X }; D += deaths }
    observation { y ~ normal(D, 1.2) })";
constexpr const char* ward_series = "t,y\n0,0\n1,4.5\n2,NA\n3,0.5\n3,1\n";

/// By a forward recursion over X and D.
Truth ward_truth() {
  using Law = std::map<std::pair<int, int>, double>;
  const auto stepped = [](const Law& law, bool is_first) {
    Law next;
    for (const auto& [state, mass] : law) {
      const auto [x, counted] = state;
      const double total = 0.6 + 0.1 * x;
      for (int left = 0; left <= x && mass > 1e-12; ++left) {
        for (int dead = 0; dead <= left; ++dead) {
          const double chance = mass * binomial_mass(left, x, -std::expm1(-total / 2)) *
                                binomial_mass(dead, left, 0.6 / total);
          for (int born = 0; born < 12; ++born)
            next[{x - left + born, (is_first ? 0 : counted) + dead}] +=
                chance * poisson_mass(born, 1);
        }
      }
    }
    return next;
  };
  Law law = {{{6, 0}, 1}};
  Truth truth;
  for (const double y : {0.0, 4.5, not_a_number, 0.5, 1.0}) {
    if (!truth.means.empty() && truth.means.size() < 4) law = stepped(stepped(law, true), false);
    double total = 0;
    double sum = 0;
    for (auto& [state, mass] : law) {
      total += mass *= std::isnan(y) ? 1 : bell(y, state.second, 1.2);
      sum += mass * state.first;
    }
    truth.likelihoods.push_back(total);
    truth.means.push_back(sum / total);
  }
  return truth;
}

constexpr const char* growth_text = R"(parameters {{ rate = 0.6 }} initial {{ x ~ {} }}
    transition(step = 0.5) {{ x ~ normal(x + rate * dt * sin(2 * x), sqrt(dt) * (0.6 + 0.2 * tanh(x))) }}
    observation {{ y ~ student_t(6, x, 0.4) }})";
constexpr const char* growth_series = "t,y\n0,0.3\n1,1.5\n2,NA\n3,0.2\n";

/// By a forward recursion on a grid.
Truth growth_truth(bool is_flat) {
  constexpr std::size_t points = 400;
  constexpr double step = 0.05;
  const auto at = [](std::size_t i) { return step * static_cast<double>(i) - 10; };
  std::vector<double> law(points);
  for (std::size_t i = 0; i < points; ++i) law[i] = step * (is_flat ? 1 : bell(at(i), 0, 1));
  Truth truth;
  for (const double y : {0.3, 1.5, not_a_number, 0.2}) {
    for (int half = 0; half < 2 && !truth.means.empty(); ++half) {
      std::vector<double> next(points);
      for (std::size_t i = 0; i < points; ++i) {
        const double mean = at(i) + 0.3 * std::sin(2 * at(i));
        const double sd = std::sqrt(0.5) * (0.6 + 0.2 * std::tanh(at(i)));
        for (std::size_t j = 0; j < points; ++j) next[j] += law[i] * step * bell(at(j), mean, sd);
      }
      law = next;
    }
    double sum = 0;
    for (std::size_t i = 0; i < points; ++i) {
      if (!std::isnan(y)) law[i] *= pdf(boost::math::students_t(6), (y - at(i)) / 0.4) / 0.4;
      sum += law[i] * at(i);
    }
    truth.likelihoods.push_back(std::reduce(law.begin(), law.end()));
    truth.means.push_back(sum / truth.likelihoods.back());
  }
  return truth;
}

std::string with_particles(const std::string& name, int count) {
  return fmt::format(R"({{"plugin": "{}", "particles": {}}})", name, count);
}

testing::Evidence unbiased(Filter& filter, TextModel& model, double likelihood,
                           int passes = 20000) {
  testing::Tally ratios;
  for (int pass = 0; pass < passes; ++pass)
    ratios.add(std::exp(filter.run({.parameters = model.rig.parameters()}, model.random)) /
               likelihood);
  testing::Evidence evidence;
  evidence.compare("estimate / likelihood", ratios, 1);
  evidence.require("it is precise", ratios.standard_error() < 0.02);
  return evidence;
}

/// A guided model that does not pay for its steering.
class Unweighted final : public Implements<Model> {
 public:
  Unweighted(const Model& guided, const Model& original) : guided_(guided), original_(original) {}

  const ModelInfo& info() const override { return guided_.info(); }
  bool derive(View<double> values) const override { return guided_.derive(values); }
  void initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
               const Block& states) const override {
    guided_.initial(parameters, row, noise, states);
  }
  void transition(const Parameters& parameters, const Row& row, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override {
    guided_.transition(parameters, row, previous, noise, states);
  }
  void observation_log_density(const Parameters& parameters, const Row& row,
                               const ConstBlock& states, double* log_densities) const override {
    original_.observation_log_density(parameters, row, states, log_densities);
  }

 private:
  const Model& guided_;
  const Model& original_;
};

void check_guides(const std::string& name, TextModel& model, double likelihood) {
  CHECK_EVIDENCE(unbiased(*model.rig.make<Filter>(with_particles(name, 2)), model, likelihood));
  const auto filter = model.rig.make<Filter>(name);
  auto& guidance = *find<Guidance>(*filter);
  const auto on = [&](const Model& stand_in) {
    Problem problem = model.rig.problem();
    problem.model = &stand_in;
    return unbiased(*model.rig.make<Filter>(with_particles("bootstrap", 4), problem), model,
                    likelihood);
  };
  // The model's rate is 0.6.
  REQUIRE(guidance.guide_at(std::vector{0.1}));
  CHECK_EVIDENCE(on(guidance.guided_model()));
  CHECK_REJECTED(on(Unweighted(guidance.guided_model(), model.bound.model())));
}

/// Each row's estimates, whatever the number of particles, are unbiased for these two.
class RowEstimates final : public FilterObserver {
 public:
  explicit RowEstimates(const Truth& truth)
      : truth_(truth), likelihoods_(truth.means.size()), sums_(likelihoods_) {}

  void add_term(std::size_t row, double term) {
    so_far_ = (row == 0 ? 1 : so_far_) * std::exp(term);
    likelihoods_[row].add(so_far_ / truth_.likelihoods[row]);
  }

  void observe(const Row& row, const Generation& generation) override {
    add_term(row.index, generation.log_likelihood);
    const Weighted& particles = generation.particles;
    const double sum = std::inner_product(particles.weights, particles.weights + particles.count(),
                                          particles.states[0], 0.0);
    sums_[row.index].add(so_far_ / truth_.likelihoods[row.index] * sum / particles.total());
  }

  testing::Evidence evidence(bool with_means) const {
    constexpr double rounding = 1e-6;
    testing::Evidence found;
    for (std::size_t row = 0; row < sums_.size(); ++row) {
      found.compare(fmt::format("the likelihood to row {}", row), likelihoods_[row].mean(),
                    likelihoods_[row].standard_error() + rounding, 1);
      if (!with_means) continue;
      found.compare(fmt::format("the mean at row {}", row), sums_[row].mean(),
                    sums_[row].standard_error() + rounding, truth_.means[row]);
    }
    return found;
  }

 private:
  const Truth& truth_;
  std::vector<testing::Tally> likelihoods_;
  std::vector<testing::Tally> sums_;
  double so_far_ = 1;
};

void check_rows(const std::string& name, TextModel& model, const Truth& truth) {
  const auto filter = model.rig.make<Filter>(with_particles(name, 24));
  const auto other = model.rig.make<Filter>(with_particles(name, 24));
  auto& first = *find<SteppedPass>(*filter);
  auto& second = *find<SteppedPass>(*other);
  RowEstimates observed(truth);
  RowEstimates stepped(truth);
  std::vector<double> terms(truth.means.size());
  std::vector<double> saved(first.saved_size());
  for (int pass = 0; pass < 3000; ++pass) {
    filter->run({.parameters = model.rig.parameters(), .observer = &observed}, model.random);
    first.begin(model.rig.parameters(), PathMethod::none);
    first.extend({terms.data(), 2}, model.random);
    first.save(saved.data());
    second.restore(model.rig.parameters(), 2, saved.data());
    second.extend({&terms[2], terms.size() - 2}, model.random);
    for (std::size_t row = 0; row < terms.size(); ++row) stepped.add_term(row, terms[row]);
  }
  CHECK_EVIDENCE(observed.evidence(/*with_means=*/true));
  CHECK_EVIDENCE(stepped.evidence(/*with_means=*/false));
}

}  // namespace

TEST_CASE("guided is unbiased for flows, also with a poor guide, and needs its weights") {
  TextModel model(ward_text, ward_series);
  const Truth truth = ward_truth();
  check_guides("guided", model, truth.likelihoods.back());
  check_rows("guided", model, truth);
}

TEST_CASE(
    "twisted is unbiased for nonlinear steps, also with a poor guide, and needs its weights") {
  TextModel model(fmt::format(growth_text, "normal(0, 1)"), growth_series);
  const Truth truth = growth_truth(/*is_flat=*/false);
  check_guides("twisted", model, truth.likelihoods.back());
  check_rows("twisted", model, truth);
  TextModel flat(fmt::format(growth_text, "flat()"), growth_series);
  const auto filter = flat.rig.make<Filter>(with_particles("twisted", 4));
  CHECK_EVIDENCE(unbiased(*filter, flat, growth_truth(/*is_flat=*/true).likelihoods.back()));
  CHECK_REJECTED(unbiased(*filter, flat, truth.likelihoods.back()));
}

TEST_CASE("each law is steered without bias, and only in its own branch") {
  struct Case {
    const char* filter;
    const char* law;
    double y;
    double step;
    double (*density)(double);
  };
  const std::vector<Case> cases = {
      {"guided", "poisson(3)", 6, 1, [](double x) { return x < 0 ? 0 : poisson_mass(x, 3); }},
      {"guided", "binomial(9.5, 0.7)", 3.2, 1,
       [](double x) { return x < 0 ? 0 : binomial_mass(x, 9, 0.7); }},
      {"guided", "bernoulli(0.2)", 2.2, 1,
       [](double x) { return x < 0 ? 0 : binomial_mass(x, 1, 0.2); }},
      {"guided", "negative_binomial(3, 2)", 6, 1,
       [](double x) { return x < 0 ? 0 : (x + 1) * 0.16 * std::pow(0.6, x); }},
      {"guided", "beta_binomial(4, 1, 1)", 4.2, 1,
       [](double x) { return x < 0 || x > 4 ? 0 : 0.2; }},
      {"guided", "gamma(3, 2)", 4.2, 0.002, [](double x) { return gamma_density(x, 3, 2); }},
      {"guided", "gamma_noise(0.5)", 2.5, 0.002, [](double x) { return gamma_density(x, 4, 4); }},
      {"twisted", "student_t(3, 1, 0.5)", 3, 0.002,
       [](double x) { return 2 * pdf(boost::math::students_t(3), 2 * (x - 1)); }},
      {"twisted", "exponential(2)", 2, 0.0005, [](double x) { return gamma_density(x, 1, 2); }},
      {"twisted", "weibull(2, 1)", 3, 0.002,
       [](double x) { return x < 0 ? 0 : 2 * x * std::exp(-x * x); }},
      {"twisted", "uniform(1, 3)", 4, 0.0005, [](double x) { return x > 1 && x < 3 ? 0.5 : 0; }}};
  for (const Case& each : cases) {
    INFO(each.law);
    TextModel model(fmt::format(R"(initial {{ u ~ normal(0, 1); x = 0 }}
                                   transition {{ if (u > -1) {{ x ~ {} }} }}
                                   observation {{ y ~ normal(x, 1) }})",
                                each.law),
                    fmt::format("y\nNA\n{}\n", each.y));
    double sum = 0;
    for (int k = 0; k * each.step < 24; ++k) {
      const double x = k * each.step - 10;
      sum += each.step * each.density(x) * bell(each.y, x, 1);
    }
    const double skipped = std::erfc(1 / std::numbers::sqrt2) / 2;
    CHECK_EVIDENCE(unbiased(*model.rig.make<Filter>(with_particles(each.filter, 3)), model,
                            skipped * bell(each.y, 0, 1) + (1 - skipped) * sum));
  }
}

TEST_CASE("a guided model moves each particle by its own parameters") {
  constexpr std::size_t count = 150;
  TextModel model(ward_text, ward_series);
  const auto filter = model.rig.make<Filter>("guided");
  find<Guidance>(*filter)->guide_at(model.rig.parameters());
  const Model& guided = find<Guidance>(*filter)->guided_model();
  const std::size_t size = guided.info().states.size();
  testing::Cloud previous(size, count);
  guided.initial(model.bound.parameters(), model.bound.rows()[0],
                 testing::Cloud::normal(guided.info().initial_noise, count, model.random),
                 previous.block());
  const auto noise = testing::Cloud::normal(guided.info().transition_noise, count, model.random);
  const auto moved = [&](const Parameters& parameters) {
    testing::Cloud states(size, count);
    guided.transition(parameters, model.bound.rows()[1], previous, noise, states.block());
    return states;
  };
  testing::Cloud own(1 + guided.info().derived, count);
  std::vector<std::vector<double>> values;
  for (const double rate : {0.3, 1.1, 2.0}) {
    values.emplace_back(own.block().components, rate);
    guided.derive(values.back());
  }
  for (std::size_t i = 0; i < padded(count); ++i)
    set_particle(own.block(), i, values[i % 3].data());
  testing::Cloud together = moved({own[0], own.block().stride});
  for (std::size_t kind = 0; kind < 3; ++kind) {
    testing::Cloud alone = moved({values[kind].data(), 0});
    for (std::size_t i = kind; i < count; i += 3) {
      for (std::size_t k = 0; k < size; ++k) CHECK(together[k][i] == doctest::Approx(alone[k][i]));
    }
  }
}

TEST_CASE("a guide cuts the variance of an epidemic's likelihood many times") {
  TextModel model(R"(counters { C } initial { S = 50000; I = 100 }
      transition(step = 0.25) {
        let W ~ gamma_noise(0.1)
        flows { new: S -> I at 1.6 * I / 50000 * W / dt; I -> at 1 }; C += new
      }
      observation { y ~ poisson(C / 2 + 0.1) })",
                  "y\nNA\n108\n139\n310\n402\n790\n1015\n1661\n1702\n2190\n1811\n1633\n1090\n");
  const auto variance = [&](const std::string& name, int count) {
    const auto filter = model.rig.make<Filter>(with_particles(name, count));
    testing::Tally tally;
    for (int pass = 0; pass < 200; ++pass) tally.add(filter->run({}, model.random));
    return tally.variance() * count;
  };
  CHECK(8 * variance("guided", 64) < variance("bootstrap", 512));
}

TEST_CASE("guided gives the same passes on one thread and on two") {
  const Sandbox sandbox;
  sandbox.write("ward.csv", ward_series);
  sandbox.write("job.json", text_job(ward_text, R"({"data": "ward.csv", "seed": 1, "draws": 2,
      "chains": 1, "sampler": {"plugin": "filter", "filter": "guided", "particles": 40000}})"));
  REQUIRE(sandbox
              .shell("plait run job.json --threads 1 --out one && "
                     "plait run job.json --threads 2 --out two")
              .status == 0);
  CHECK(sandbox.read("one/draws.csv") == sandbox.read("two/draws.csv"));
  CHECK(sandbox.read("one/states.csv") == sandbox.read("two/states.csv"));
}

TEST_CASE("guided and twisted each name the other where it fits") {
  TextModel counts(ward_text, ward_series);
  TextModel smooth(fmt::format(growth_text, "normal(0, 1)"), growth_series);
  CHECK(has_text(input_error([&] { counts.log_likelihood("twisted"); }), "Use filter guided"));
  CHECK(has_text(input_error([&] { smooth.log_likelihood("guided"); }), "Use filter twisted"));
}

TEST_CASE("samplers on steered models find the posterior of the bootstrap filter, and resume") {
  std::string text = ward_text;
  Rig rig(text_job(text.replace(text.find("= 0.6"), 5, "~ uniform(0.1, 2)")), ward_series);
  const Diagnostics plain =
      rig.run(R"({"plugin": "pmmh", "filter": "bootstrap"})", {2, 300, 6000})["rate"];
  for (const char* name : {"pmmh", "smc2"}) {
    INFO(name);
    const std::string sampler = fmt::format(R"({{"plugin": "{}", "filter": "guided"}})", name);
    const Diagnostics found = rig.run(sampler, {2, 300, 2000})["rate"];
    testing::Evidence evidence;
    evidence.compare("the mean", found.mean, std::hypot(found.mcse_mean, plain.mcse_mean),
                     plain.mean);
    CHECK_EVIDENCE(evidence);
  }
  CHECK(resumes_exactly(rig, R"({"plugin": "pmmh", "filter": "guided"})"));
}

}  // namespace plait::test::steering
