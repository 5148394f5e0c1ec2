// The Kalman filter under a flat start, and the refusal of every plugin that is not right for one.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "flat_answer.hpp"
#include "plait/abi/draft/filtered_covariance.hpp"
#include "plait/abi/draft/stepped_pass.hpp"
#include "plait/abi/kernel.hpp"
#include "plait/abi/sampler.hpp"
#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test {
namespace {

struct FlatCase {
  std::string name;
  std::string text;
  std::string csv;
};

/// Cells of "y" and perhaps "z" that wander, beside a covariate "u" that is 0 on the first rows.
std::string flat_series(std::size_t rows, bool with_z, bool with_u, double scale = 1) {
  Random random({1});
  std::string csv = fmt::format("t,y{}{}\n", with_z ? ",z" : "", with_u ? ",u" : "");
  double level = 40;
  for (std::size_t t = 0; t < rows; ++t) {
    const auto cell = [&](bool is_missing) {
      const double value = scale * (level + random.normal());
      return is_missing ? std::string(",NA") : fmt::format(",{}", value);
    };
    level += random.normal();
    csv += fmt::format("{}{}", t, cell(t == 1 || t == 6));
    if (with_z) csv += cell(t < 3);
    if (with_u) csv += t < 8 ? ",0" : ",2.5";
    csv += "\n";
  }
  return csv;
}

constexpr const char* flat_level = R"(initial { x ~ flat() } transition { x ~ normal(x, 0.7) }
    observation { y ~ normal(3 * x + 1, 2) })";

constexpr const char* flat_intervention = R"(covariates { u }
    initial { x ~ flat(); b ~ flat() } transition { x ~ normal(x, 0.7) }
    observation { y ~ normal(x + b * u, 0.5) })";

std::string flat_structural(double scale, double noise) {
  return fmt::format(
      R"(initial {{ level ~ flat(); slope ~ flat(); for j in 1:3 {{ s[j] ~ flat() }} }}
      transition {{ level ~ normal(level + slope, {0} / 2); slope ~ normal(slope, {0} / 10)
                    let next ~ normal(-sum(s), {0} / 5); s[3] = s[2]; s[2] = s[1]; s[1] = next }}
      observation {{ y ~ normal(level + s[1], {0} * {1}) }})",
      scale, noise);
}

std::vector<FlatCase> flat_cases() {
  return {
      {"a level", flat_level, flat_series(8, false, false)},
      {"a late intervention", flat_intervention, flat_series(12, false, true)},
      {"trend and season", flat_structural(1, 1), flat_series(14, false, false)},
      {"observed exactly", flat_structural(1, 0), flat_series(14, false, false)},
      {"two columns, and a first state that mixes flat and proper noises",
       R"(initial { c ~ normal(1, 2); let d ~ flat(); a = 2 * d + c; b ~ flat(); b = b - a / 3 }
              transition { c ~ normal(0.6 * c + 0.2, 1); a ~ normal(a + c / 4, 0.3); b = 0.9 * b + 4 }
              observation { y ~ normal(a + c, 0); z ~ normal(b - a / 2, 1.5) })",
       flat_series(9, true, false)},
      {"a regression on years, which never leaves the augmented form",
       R"(initial { a ~ flat(); b ~ flat(); e ~ normal(0, 1) } transition { e ~ normal(e / 2, 1) }
              observation { y ~ normal(a + b * (2000 + t) + e, 0.3) })",
       flat_series(10, false, false)}};
}

/// Keeps what a filter shows of each row.
struct FlatMoments final : FilterObserver {
  FlatMoments(Filter& filter, View<const double> parameters)
      : whole(find<FilteredCovariance>(filter)) {
    Random random({0});
    log_likelihood = filter.run({.parameters = parameters, .observer = this}, random);
  }

  void observe(const Row& /*row*/, const Generation& generation) override {
    const auto size = static_cast<Eigen::Index>(generation.particles.states.components);
    get_particle(generation.particles.states, 0, means.emplace_back(size).data());
    covariances.emplace_back(Eigen::MatrixXd::Map(whole->filtered_covariance(), size, size));
    CHECK(covariances.back().diagonal() == Eigen::VectorXd::Map(generation.variances, size));
    terms.push_back(generation.log_likelihood);
  }

  const FilteredCovariance* whole;
  double log_likelihood = 0;
  std::vector<Eigen::VectorXd> means;
  std::vector<Eigen::MatrixXd> covariances;
  std::vector<double> terms;
};

/// The same text with standard normal noises for the flat ones, as a careless filter would take it.
std::string as_standard_normal(std::string text) {
  for (std::size_t at = 0; (at = text.find("flat()")) != std::string::npos;)
    text.replace(at, 6, "normal(0, 1)");
  return text;
}

}  // namespace

TEST_CASE("under a flat start, kalman gives the exact likelihood and filtered laws") {
  for (const FlatCase& each : flat_cases()) {
    INFO(each.name);
    TextModel model(each.text, each.csv);
    const FlatMoments found(*model.rig.make<Filter>("kalman"), model.rig.parameters());
    const std::size_t rows = model.bound.rows().size();
    const double exact = FlatAnswer(model.bound, rows).log_likelihood;
    CHECK(found.log_likelihood == doctest::Approx(exact).epsilon(1e-11));
    CHECK(std::abs(TextModel(as_standard_normal(each.text), each.csv).log_likelihood("kalman") -
                   exact) > 1);
    double sum = 0;
    std::size_t proper = 0;
    for (std::size_t t = 0; t < rows; ++t) {
      sum += found.terms[t];
      if (found.means[t].hasNaN()) continue;
      ++proper;
      const FlatAnswer answer(model.bound, t + 1);
      const Eigen::Index size = found.means[t].size();
      CHECK(sum == doctest::Approx(answer.log_likelihood).epsilon(1e-10));
      CHECK(found.means[t].isApprox(answer.means.tail(size), 1e-9));
      CHECK(found.covariances[t].isApprox(answer.covariance.bottomRightCorner(size, size), 1e-9));
    }
    CHECK(proper >= 4);
  }
}

TEST_CASE("a state that the rows so far leave free has an infinite variance, and no other has") {
  TextModel model(flat_intervention, flat_series(12, false, true));
  const FlatMoments found(*model.rig.make<Filter>("kalman"), model.rig.parameters());
  TextModel level(R"(initial { x ~ flat() } transition { x ~ normal(x, 0.7) }
                     observation { y ~ normal(x, 0.5) })",
                  flat_series(12, false, false));
  const FlatMoments alone(*level.rig.make<Filter>("kalman"), level.rig.parameters());
  for (std::size_t t = 0; t < 8; ++t) {
    CHECK(found.covariances[t](1, 1) == infinity);
    CHECK(found.means[t][0] == doctest::Approx(alone.means[t][0]));
    CHECK(found.covariances[t](0, 0) == doctest::Approx(alone.covariances[t](0, 0)));
    CHECK(found.terms[t] == doctest::Approx(alone.terms[t]));
  }
  CHECK(found.covariances[8].allFinite());

  // Rows 0, 2, 3 and 4 show the slope, and row 5 is the first in the second season.
  TextModel seasons(flat_structural(1, 1), flat_series(14, false, false));
  const FlatMoments late(*seasons.rig.make<Filter>("kalman"), seasons.rig.parameters());
  CHECK(late.covariances[3](1, 1) == infinity);
  CHECK(late.covariances[4](1, 1) < infinity);
  CHECK(late.covariances[4](0, 0) == infinity);
  CHECK(late.covariances[5].allFinite());
}

TEST_CASE("under a flat start, kalman's paths follow the smoothing law") {
  for (const FlatCase& each : flat_cases()) {
    INFO(each.name);
    TextModel model(each.text, each.csv);
    const FlatAnswer answer(model.bound, model.bound.rows().size());
    const auto check = [&](TextModel& drawing) {
      const auto filter = drawing.rig.make<Filter>("kalman");
      filter->run({.parameters = {}, .path = PathMethod::backward}, model.random);
      return answer.check_paths(3000, model.bound.dimension(),
                                [&](View<double> path) { filter->draw_path(model.random, path); });
    };
    CHECK_EVIDENCE(check(model));
    TextModel wrong(as_standard_normal(each.text), each.csv);
    CHECK_REJECTED(check(wrong));
  }
}

TEST_CASE("a flat start keeps its digits in any units, and where the first rows are near alike") {
  const double usual =
      TextModel(flat_structural(1, 0), flat_series(14, false, false)).log_likelihood("kalman");
  for (const double scale : {1e-12, 1e12}) {
    TextModel model(flat_structural(scale, 0), flat_series(14, false, false, scale));
    // Of the 12 values, 5 are spent on the start.
    CHECK(model.log_likelihood("kalman") + 7 * std::log(scale) ==
          doctest::Approx(usual).epsilon(1e-11));
  }
  TextModel weekly(
      R"(initial { x ~ flat(); v ~ flat(); for j in 1:3 { a[j] ~ flat(); b[j] ~ flat() } }
      transition { x ~ normal(x + v, 0.1) }
      observation { y ~ normal(x + sum(j in 1:3, a[j] * cos(j * t / 8.3) + b[j] * sin(j * t / 8.3)), 1) })",
      flat_series(50, false, false));
  CHECK(weekly.log_likelihood("kalman") ==
        doctest::Approx(FlatAnswer(weekly.bound, 50).log_likelihood).epsilon(1e-10));
}

TEST_CASE("a pass from a flat start can be put aside after any row") {
  for (const FlatCase& each : flat_cases()) {
    INFO(each.name);
    TextModel model(each.text, each.csv);
    const std::array filters = {model.rig.make<Filter>("kalman"), model.rig.make<Filter>("kalman")};
    const FlatMoments whole(*filters[0], {});
    std::vector<double> saved(find<SteppedPass>(*filters[0])->saved_size());
    for (std::size_t t = 0; t < whole.terms.size(); ++t) {
      SteppedPass& pass = *find<SteppedPass>(*filters[t % 2]);
      REQUIRE((t == 0 ? pass.begin({}, PathMethod::none) : pass.restore({}, t, saved.data())));
      double term = 0;
      REQUIRE(pass.extend({&term, 1}, model.random));
      CHECK(term == whole.terms[t]);
      pass.save(saved.data());
    }
  }
}

TEST_CASE("each unit of a panel has a flat start of its own") {
  const auto alone = [](const char* csv) {
    return TextModel(flat_level, csv).log_likelihood("kalman");
  };
  Rig panel(text_job(flat_level, R"({"data": {"unit": "u"}})"),
            "u,t,y\na,1,5\na,2,7\na,3,4\nb,1,NA\nb,2,90\nb,3,93\n");
  Random random({0});
  CHECK(panel.make<Filter>("kalman")->run({}, random) ==
        doctest::Approx(alone("t,y\n1,5\n2,7\n3,4\n") + alone("t,y\n1,NA\n2,90\n3,93\n")));
  CHECK(has_text(input_error([&] { panel.make<Filter>("bootstrap"); }), "flat start"));
}

TEST_CASE("data that do not determine a flat start are an error that names the state") {
  const auto error = [](const std::string& text, const std::string& csv) {
    return input_error([&] { TextModel(text, csv).log_likelihood("kalman"); });
  };
  const std::string message = "the data do not determine the flat start of ";
  CHECK(has_text(error(flat_intervention, flat_series(7, false, true)), message + "\"b\""));
  CHECK(has_text(error(flat_level, "t,y\n1,NA\n2,NA\n"), message + "\"x\""));
  CHECK(has_text(error(flat_structural(1, 1), flat_series(5, false, false)), message));
  CHECK(has_text(error(R"(initial { a ~ flat(); b ~ flat() } transition { a ~ normal(a, 1) }
                          observation { y ~ normal(0.3 * a + b / 7, 1) })",
                       flat_series(300, false, false)),
                 message + "\"b\""));

  // Where that is so only at some parameters, a search goes on.
  Rig rig(text_job(R"(parameters { k ~ normal(1, 1) } initial { x ~ flat() }
                      transition { x ~ normal(x, 1) } observation { y ~ normal(k * x, 1) })"),
          three_rows);
  Random random({0});
  const auto filter = rig.make<Filter>("kalman");
  CHECK(filter->run({.parameters = std::vector{0.0}}, random) == -infinity);
  CHECK(filter->run({.parameters = std::vector{2.0}}, random) > -infinity);
}

TEST_CASE("flat-bootstrap is unbiased, and its conditional pass keeps the smoothing law") {
  const std::string text = R"(initial { a ~ flat(); c ~ normal(0, 1); b ~ flat(); b = b / 1000 }
      transition { a ~ normal(a + c, 1); c ~ normal(c / 2, 0.5); b ~ normal(b, 0.001) }
      observation { y ~ normal(a, 1); z ~ normal(b, 0.001) })";
  TextModel model(text, "y,z\n5000,-0.007\n5001,-0.008\n5001,NA\n");
  const FlatAnswer answer(model.bound, 3);
  const auto filter = model.rig.make<Filter>(R"({"plugin": "flat-bootstrap", "particles": 4})");
  testing::Tally ratios;
  for (int run = 0; run < 20000; ++run)
    ratios.add(std::exp(filter->run({}, model.random) - answer.log_likelihood));
  testing::Evidence evidence;
  evidence.compare("estimate / likelihood", ratios, 1);
  evidence.require("it is precise", ratios.standard_error() < 0.015);
  CHECK_EVIDENCE(evidence);

  const auto exact = model.rig.make<Filter>("kalman");
  exact->run({.parameters = {}, .path = PathMethod::backward}, model.random);
  const auto check = [&](bool is_conditional) {
    return answer.check_paths(4000, 3, [&](View<double> path) {
      exact->draw_path(model.random, path);
      const std::vector<double> reference(path.begin(), is_conditional ? path.end() : path.begin());
      filter->run({.parameters = {}, .reference = reference, .path = PathMethod::backward},
                  model.random);
      filter->draw_path(model.random, path);
    });
  };
  CHECK_EVIDENCE(check(true));
  CHECK_REJECTED(check(false));
}

TEST_CASE("flat-bootstrap is the default for a bent transition, if the first row shows the start") {
  const auto bent = [](const std::string& initial, const std::string& law) {
    return text_job(
        fmt::format(R"(parameters {{ s ~ log_normal(0, 1) }} initial {{ x ~ flat(); {} }}
        transition {{ x ~ normal(sin(x), s); w = w }} observation {{ y ~ {} }})",
                    initial, law));
  };
  for (const char* law :
       {"poisson(exp(x))", "uniform(x - 1e-3, x + 3)", "student_t(3, x + 1e4, 1e3)"}) {
    CHECK(Rig(bent("w ~ normal(0, 1)", law), "y\n3\n2\n")
              .run("pmmh", {1, 10, 10})
              .notes.at("filter")
              .starts_with("flat-bootstrap"));
  }
  for (const auto& [initial, law, csv] : std::vector<std::array<const char*, 3>>{
           {"w = 0", "normal(x, 1)", "y\nNA\n2\n"},
           {"w = 0", "poisson(exp(x))", "y\n0\n2\n"},
           {"w ~ flat()", "normal(x, 1)", "y\n1\n2\n"},
           {"w ~ flat()", "normal(x + w, 1)", "y\n1\n2\n"},
           {"w ~ normal(0, 100)", "normal(x + w, 1)", "y\n1\n2\n"}}) {
    Rig rig(bent(initial, law), csv);
    const std::string message = input_error([&] { rig.make<Filter>("flat-bootstrap"); });
    CHECK_MESSAGE(has_text(message, "the first row does not show each flat state"), message);
  }
  CHECK_THROWS_WITH(Rig(bent("w ~ flat()", "normal(x, 1)"), "y\n1\n2\n").run("pmmh", {1, 10, 10}),
                    doctest::Contains(R"(do not determine the flat start of "w")"));
}

TEST_CASE("a plugin is given a flat start only if its manifest says that it can be") {
  Rig rig(text_job(flat_level), three_rows);
  const auto working = [&]<class Kind>(Kind*) {
    std::vector<std::string> names;
    for (const std::string& name : plugin_names(Kind::kind)) {
      if (input_error([&] { rig.make<Kind>(name); }) == "no error") names.push_back(name);
    }
    std::ranges::sort(names);
    return fmt::format("{}", fmt::join(names, " "));
  };
  CHECK(working(static_cast<Filter*>(nullptr)) == "auto flat-bootstrap kalman laplace twisted");
  CHECK(working(static_cast<Kernel*>(nullptr)) ==
        "block conditional-filter exact-path interweave joint metropolis non-centred single-site");
  CHECK(working(static_cast<Sampler*>(nullptr)) ==
        "filter gibbs if2 mle nuts particle-gibbs pmmh smc2");

  const std::string nested =
      input_error([&] { rig.make<Sampler>(R"({"plugin": "pmmh", "filter": "bootstrap"})"); });
  CHECK(has_text(nested, "\"bootstrap\" cannot handle a flat start"));
  CHECK(has_text(nested, "wide normal law. It works with: auto, flat-bootstrap, "));
  CHECK(has_text(input_error([&] {
                   rig.make<Kernel>(R"({"plugin": "single-site", "method": "metropolis"})");
                 }),
                 "flat start"));

  Rig counts(text_job(R"(parameters { s ~ log_normal(0, 1) } initial { x ~ flat() }
                         transition { x ~ normal(x, s) } observation { y ~ poisson(exp(x)) })"),
             three_rows);
  CHECK(has_text(input_error([&] { counts.make<Sampler>("if2"); }), "iterated filtering cannot"));
}

}  // namespace plait::test
