// On random models, every filter on offer gives the same likelihood and the same paths.
#include <doctest/doctest.h>

#include <random>

#include "framework/registry/registry.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/path_method.hpp"
#include "tests/plugins/filters/random_models.hpp"
#include "tests/plugins/filters/weighed_paths.hpp"

namespace plait::test {
namespace {

/// Holds filters against blind paths, at the parameters that the job fixes.
class FilterTrial {
 public:
  FilterTrial(Rig& rig, const std::string& words)
      : rig_(rig),
        model_(rig.problem()),
        random_(random_for(words)),
        blind_(model_, rig.parameters(), blind_count, random_),
        likelihood_(blind_.likelihood()) {
    for (std::size_t k = 0; k < 2 * model_.path_size(); ++k) {
      features_.push_back(
          weighted_mean(blind_.weights, [&](std::size_t i) { return feature(blind_.path(i), k); }));
    }
  }

  bool has_answer() const { return effective_size(blind_.weights) > 1500; }

  /// By the name of each form of each filter that takes the model.
  std::map<std::string, testing::Evidence> run() {
    std::map<std::string, testing::Evidence> found;
    for (const std::string& name : plugin_names("filter")) {
      const bool has_particles = registry().get("filter", name, "").option("particles") != nullptr;
      const std::string spec =
          has_particles ? fmt::format(R"({{"plugin": "{}", "particles": 32}})", name) : name;
      std::unique_ptr<Filter> filter;
      input_error([&] { filter = rig_.make<Filter>(spec); });
      if (!filter || likelihood_kind(*filter) == LikelihoodKind::approximate) continue;
      if (likelihood_kind(*filter) == LikelihoodKind::exact)
        found[name + ", exact"] = exact(*filter);
      for (const PathMethod method :
           {PathMethod::trace, PathMethod::backward, PathMethod::ancestor}) {
        const std::string form = fmt::format("{} with {}", name, path_method_name(method));
        const Pass pass = {.parameters = rig_.parameters(), .path = method};
        if (find<FreePass>(*filter) != nullptr && filter->refusal(false, method) == nullptr) {
          if (const auto evidence = free_passes(*filter, pass)) found[form + ", free"] = *evidence;
        }
        if (find<ConditionalPass>(*filter) != nullptr && filter->refusal(true, method) == nullptr)
          found[form + ", conditional"] = conditional_passes(*filter, pass);
      }
    }
    return found;
  }

 private:
  static constexpr std::size_t blind_count = 20'000;
  static constexpr std::size_t passes = 400;

  /// Bounded functions of each value, and of its change from the row before.
  double feature(View<const double> path, std::size_t k) const {
    const std::size_t place = k / 2;
    const double change =
        path[place] - (place < model_.dimension() ? 0 : path[place - model_.dimension()]);
    return k % 2 == 0 ? path[place] / (1 + std::abs(path[place])) : 1 / (1 + change * change);
  }

  /// Outcomes too rare to have been seen can move a mean by a draw's worth.
  void compare_features(testing::Evidence& evidence, const std::vector<double>& weights,
                        const std::vector<std::vector<double>>& paths) const {
    for (std::size_t k = 0; k < features_.size(); ++k) {
      const Measured mean =
          weighted_mean(weights, [&](std::size_t i) { return feature(paths[i], k); });
      evidence.compare(fmt::format("feature {} of the path", k), mean.value,
                       std::hypot(mean.error, features_[k].error) + 1 / effective_size(weights),
                       features_[k].value);
    }
  }

  /// Nothing, if the estimates are too wild for their spread to be known.
  std::optional<testing::Evidence> free_passes(Filter& filter, const Pass& pass) {
    std::vector<double> ratios;
    std::vector<std::vector<double>> paths(passes, std::vector<double>(model_.path_size()));
    testing::Tally tally;
    for (std::vector<double>& path : paths) {
      ratios.push_back(std::exp(filter.run(pass, random_)) / likelihood_.value);
      tally.add(ratios.back());
      if (ratios.back() > 0) filter.draw_path(random_, path);
    }
    if (effective_size(ratios) < passes / 2.0) return std::nullopt;
    testing::Evidence evidence;
    evidence.compare(
        "the mean of estimate / likelihood", tally.mean(),
        std::hypot(tally.standard_error(), likelihood_.error / likelihood_.value) + solver_error,
        1);
    compare_features(evidence, ratios, paths);
    return evidence;
  }

  testing::Evidence conditional_passes(Filter& filter, Pass pass) {
    std::discrete_distribution<std::size_t> choose(blind_.weights.begin(), blind_.weights.end());
    std::vector<std::vector<double>> paths(passes, std::vector<double>(model_.path_size()));
    for (std::vector<double>& path : paths) {
      pass.reference = blind_.path(choose(random_));
      filter.run(pass, random_);
      filter.draw_path(random_, path);
    }
    testing::Evidence evidence;
    compare_features(evidence, std::vector<double>(passes, 1), paths);
    return evidence;
  }

  /// Exact filters agree to many digits, and their gradients with their own differences.
  testing::Evidence exact(Filter& filter) {
    std::vector<double> at = rig_.parameters();
    const double height = filter.run({.parameters = at}, random_);
    if (!exact_height_) exact_height_ = height;
    testing::Evidence evidence;
    evidence.compare("the log-likelihood", height, solver_error, *exact_height_);
    auto* const sloped = find<LikelihoodGradient>(filter);
    if (sloped == nullptr) return evidence;
    std::vector<double> gradient(at.size());
    evidence.compare("the log-likelihood that comes with the gradient",
                     sloped->run_with_gradient({.parameters = at}, random_, gradient), solver_error,
                     height);
    constexpr double step = 1e-3;
    for (std::size_t k = 0; k < at.size(); ++k) {
      const auto moved = [&](double by) {
        at[k] = rig_.parameters()[k] + by;
        return filter.run({.parameters = at}, random_);
      };
      evidence.compare(fmt::format("slope {}", k + 1), gradient[k],
                       step * (1 + std::abs(gradient[k])),
                       (moved(step) - moved(-step)) / (2 * step));
      at[k] = rig_.parameters()[k];
    }
    return evidence;
  }

  /// An ODE's solution depends a little on the route.
  static constexpr double solver_error = 1e-5;

  Rig& rig_;
  BoundModel model_;
  Random random_;
  WeighedPaths blind_;
  Measured likelihood_;
  std::vector<Measured> features_;
  std::optional<double> exact_height_;
};

/// Returns the names of the forms that were judged.
std::string try_filters(RandomModel::Kind kind, std::size_t models) {
  std::string judged;
  for (std::size_t number = 0; number < models; ++number) {
    RandomModel model(kind, number);
    for (int tries = 0;; ++tries, model.redraw_data()) {
      INFO(model.text, model.csv);
      REQUIRE(tries < 20);
      Rig rig(model.free_job_at_start(), model.csv);
      FilterTrial trial(rig, model.text);
      if (!trial.has_answer()) continue;
      for (const auto& entry : trial.run()) {
        INFO(entry.first);
        CHECK_EVIDENCE(entry.second);
        judged += entry.first + "\n";
      }
      break;
    }
  }
  return judged;
}

}  // namespace

TEST_CASE("every filter on offer agrees on random models with each law as the transition") {
  const std::string judged = try_filters(RandomModel::any_law, 2 * law_texts().size());
  CHECK(has_text(judged, "bootstrap with ancestor, conditional"));
  CHECK(has_text(judged, "sqmc with trace, free"));
  CHECK(has_text(judged, "guided with trace, free"));
  CHECK(has_text(judged, "twisted with trace, free"));
}

TEST_CASE("every filter on offer agrees on random models with linear states") {
  const std::string judged = try_filters(RandomModel::linear, 24);
  CHECK(has_text(judged, "kalman, exact"));
  CHECK(has_text(judged, "twisted with"));
}

TEST_CASE("every filter on offer agrees on random models with finite states") {
  CHECK(has_text(try_filters(RandomModel::finite, 21), "forward, exact"));
}

TEST_CASE("every filter on offer agrees on random models with no noise") {
  CHECK(has_text(try_filters(RandomModel::noiseless, 29), "deterministic, exact"));
}

TEST_CASE("the filters disagree on a model whose density is not that of its draws") {
  const auto faults = [](const std::string& fault) {
    Rig rig(R"({"model": {"plugin": "planted")" + fault + "}}", "y\n0.5\n-0.5\n-2\n-2.5\n");
    return std::ranges::count_if(FilterTrial(rig, "planted").run(),
                                 [](const auto& entry) { return !entry.second.holds(); });
  };
  CHECK(faults("") == 0);
  CHECK(faults(R"(, "fault": "sign")") > 0);
}

}  // namespace plait::test
