#include "filter_check.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/filtering/estimates.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/metropolis.hpp"

namespace plait::analyses {
namespace {

struct CheckedPoint {
  std::string where;
  std::vector<double> parameters;
  double log_prior = 0;
};

struct NamedFilter {
  std::string name;
  std::unique_ptr<Filter> filter;
};

/// A typical draw, and then some ends. A chain shuns a region where its filter is too low, so each
/// end is moved out by half as much again.
std::vector<CheckedPoint> points_to_check(const Prior& prior, const ParameterSample& sample) {
  constexpr std::size_t most_ends = 6;
  constexpr double reach = 1.5;
  if (sample.size() == 1) return {{"at these parameters", sample[0]}};
  std::vector<std::vector<double>> positions(sample.size(), std::vector<double>(prior.dimension()));
  for (std::size_t k = 0; k < sample.size(); ++k) prior.unconstrain(sample[k], positions[k]);
  const std::vector<double> middle = positions[sample.size() / 2];
  std::vector<CheckedPoint> points;
  const auto add = [&](std::string where, const std::vector<double>& end) {
    Point point(prior);
    for (std::size_t k = 0; k < end.size(); ++k)
      point.position[k] = middle[k] + reach * (end[k] - middle[k]);
    if (point.constrain(prior))
      points.push_back({std::move(where), point.parameters, point.log_prior});
  };
  add("amid the draws", middle);
  std::vector<PriorTerm> terms;
  std::ranges::copy_if(prior.terms(), std::back_inserter(terms),
                       [](const PriorTerm& term) { return term.coordinate >= 0; });
  const std::size_t count = points.empty() ? 0 : std::min(terms.size(), most_ends / 2);
  for (std::size_t k = 0; k < count; ++k) {
    const PriorTerm& term = terms[evenly(k, count, terms.size())];
    const auto [low, high] = std::ranges::minmax(
        positions, {}, [&](const std::vector<double>& each) { return each[term.coordinate]; });
    for (const std::vector<double>& end : {low, high})
      add("at one end of the draws of " + shorten(term.name), end);
  }
  return points;
}

std::string noted(const Summary& summary, const std::string& name) {
  for (const auto& [known, text] : summary.messages.notes) {
    if (known == name) return text;
  }
  return "";
}

/// One series' filter in the run, and others that fit it.
class FilterComparison {
 public:
  FilterComparison(const ReadyJob& job, const ReadyJob::Unit& unit, const nlohmann::json& spec,
                   const Summary& summary, View<const double> middle)
      : job_(job), unit_(unit) {
    const std::vector<double> parameters = parameters_in(unit, middle);
    spec.contains("candidates") ? take_candidates(spec, split(noted(summary, "filter"), ','))
                                : take_named(spec, parameters);
    if (!own_.filter) return;
    constexpr double usual_particles = 1024;
    const double particles = std::strtod(noted(summary, "particles").c_str(), nullptr);
    own_.filter->suggest_particles(
        static_cast<std::size_t>(particles > 0 ? particles : usual_particles));
  }

  /// Empty if there is no doubt. The first point is amid the draws.
  std::string doubt(const std::vector<CheckedPoint>& points) {
    if (!own_.filter || others_.empty()) return "";
    const double negligible_depth = 10 + static_cast<double>(job_.problem().prior->dimension());
    double lowest = -infinity;
    for (const CheckedPoint& point : points) {
      const std::vector<double> parameters = parameters_in(unit_, point.parameters);
      Estimates own;
      add_pass(own, *own_.filter, parameters);
      for (const NamedFilter& other : others_) {
        Estimates rival;
        add_pass(rival, *other.filter, parameters);
        if (rival.highest() + point.log_prior < lowest) continue;
        while (own.size() < passes && rival.discredit(own)) add_pass(own, *own_.filter, parameters);
        if (rival.discredit(own)) return describe(point, own, other.name, rival);
      }
      if (&point == points.data()) lowest = own.highest() + point.log_prior - negligible_depth;
    }
    return "";
  }

 private:
  static constexpr std::size_t passes = 8;

  NamedFilter made(const nlohmann::json& spec) const {
    NamedFilter named = {spec.at("plugin")};
    try {
      named.filter.reset(static_cast<Filter*>(
          job_.create(Filter::kind, spec.dump().c_str(), unit_.job->problem())));
    } catch (const InputError&) {
      return named;  // The run has left this candidate out too.
    }
    if (likelihood_kind(*named.filter) != LikelihoodKind::unbiased) named.filter.reset();
    return named;
  }

  /// Where the note has several names, it does not say which one served here.
  void take_candidates(const nlohmann::json& spec, const std::vector<std::string>& names) {
    const auto is_named = [&](const nlohmann::json& candidate) {
      return std::ranges::any_of(names, [&](const std::string& name) {
        return trim(name) == candidate.at("plugin").get<std::string>();
      });
    };
    const nlohmann::json& all = spec["candidates"];
    if (std::count_if(all.begin(), all.end(), is_named) != 1) return;
    for (const nlohmann::json& candidate : all) {
      NamedFilter named = made(candidate);
      if (named.filter) (is_named(candidate) ? own_ : others_.emplace_back()) = std::move(named);
    }
  }

  void take_named(const nlohmann::json& spec, View<const double> parameters) {
    own_ = made(spec);
    if (!own_.filter) return;
    NamedFilter other = {"auto", make<Filter>(job_, unit_.job->problem())};
    if (!other.filter) return;
    if (auto* const choice = find<FilterChoice>(*other.filter)) {
      choice->choose(parameters, FilterUse::plainest);
      other.name = choice->chosen();
    } else if (likelihood_kind(*other.filter) != LikelihoodKind::exact) {
      return;
    }
    if (other.name != own_.name) others_.push_back(std::move(other));
  }

  void add_pass(Estimates& estimates, Filter& filter, View<const double> parameters) const {
    Random random = check_stream(job_, Use::filter, unit_.first_row + estimates.size());
    try {
      estimates.add(filter.run({.parameters = parameters}, random));
    } catch (const std::runtime_error&) {
      estimates.add(-infinity);  // Beyond the draws a model may fail.
    }
  }

  std::string describe(const CheckedPoint& point, const Estimates& own, const std::string& other,
                       const Estimates& rival) const {
    return fmt::format(
        R"(Filter "{}" is far too low {}: its best log-likelihood in {} passes is {:.6g}, and )"
        R"(filter "{}" gives {:.6g}. The results may be wrong. Use that filter, or more particles.)",
        own_.name, point.where, own.size(), own.highest(), other, rival.highest());
  }

  const ReadyJob& job_;
  const ReadyJob::Unit& unit_;
  NamedFilter own_;
  std::vector<NamedFilter> others_;
};

}  // namespace

void check_filter(FinishedRun& run, const Summary& summary, Messages& messages) {
  constexpr std::size_t draws = 256;
  const ReadyJob& job = run.job();
  // A sampler with a further filter runs its own around a path, or on a model of its own. A filter
  // with no options has no particles.
  const Options sampler = Options(job.settings())["sampler"];
  if (!sampler["filter"].given() || sampler["start_filter"].given() ||
      sampler["pilot_filter"].given() || keys_of(sampler["filter"]).size() == 1)
    return;
  const Prior& prior = *job.problem().prior;
  const ParameterSample sample = fitted_parameters(prior, run.draws(), summary, draws);
  // At a single point, the trial of a choice has been this check.
  if (sample.empty() || (sample.size() == 1 && sampler["filter"]["candidates"].given())) return;
  const std::vector<CheckedPoint> points = points_to_check(prior, sample);
  if (points.empty()) return;
  const nlohmann::json spec = nlohmann::json::parse(job.text()).at("sampler").at("filter");
  UnitMessages said;
  for (const ReadyJob::Unit& unit : job.units()) {
    const std::string doubt =
        FilterComparison(job, unit, spec, summary, points[0].parameters).doubt(points);
    if (!doubt.empty()) said.add(unit.label, {.warnings = {doubt}});
  }
  said.warn(messages);
}

}  // namespace plait::analyses
