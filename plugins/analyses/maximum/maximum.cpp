// Concludes a search for the maximum of the likelihood: see `Maximiser`.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "../common/summary.hpp"
#include "correction.hpp"
#include "plait/abi/draft/maximiser.hpp"
#include "plait/abi/sampler.hpp"
#include "plait/toolkit/filtering/chunks.hpp"
#include "smoothing.hpp"
#include "standard_errors.hpp"

namespace plait::analyses {
namespace {

/// The last row of each chain, not yet evaluated.
SearchResults end_points(const Prior& prior, const RunDraws& draws) {
  SearchResults search = {.starts = std::vector<Estimate>(draws.lengths.size())};
  const DrawnVariable* variable = draws.variables.begin();
  for (const PriorTerm& term : prior.terms()) {
    if (!term.free) continue;
    if (variable == draws.variables.end() || variable->name != std::string_view(term.name))
      throw std::runtime_error("the sampler searches for a maximum, but records no parameters.");
    auto start = search.starts.begin();
    for (const View<const double> trace : variable++->chains) {
      start->names.emplace_back(term.name);
      start++->values.push_back(trace.empty() ? not_a_number : trace[trace.size() - 1]);
    }
  }
  return search;
}

void evaluate(const ReadyJob& job, double wanted_error, std::size_t number,
              Estimate& estimate) try {
  const std::unique_ptr<Sampler> sampler = make<Sampler>(job, job.problem());
  // The keys of the chains have four parts, and those of the checks three.
  Random random = {job.seed(), number};
  const Maximiser::Likelihood found = find<Maximiser>(*sampler)->evaluate(
      estimate.all_parameters(*job.problem().prior), wanted_error, random);
  estimate.log_likelihood = found.log;
  estimate.se = found.standard_error;
} catch (const std::exception& error) {
  throw std::runtime_error(
      fmt::format("the likelihood at an end point could not be evaluated: {}", error.what()));
}

/// A search is not complete until it has its maximum.
void put_results(const SearchResults& search, FinishedRun& run) {
  Json starts = Json::array();
  for (const Estimate& start : search.starts) starts.push_back(start.json());
  run.put_result("starts", to_text(starts).c_str());
  run.put_result("complete", search.maximum ? "true" : "false");
  if (!search.maximum) return;
  run.put_result("maximum", to_text(search.maximum->json()).c_str());
  run.put_result("starts_agreeing", std::to_string(search.agreeing()).c_str());
}

std::string table_of(const SearchResults& search) {
  constexpr std::size_t most_across = 8;
  if (!search.maximum) return aligned(search.cells());
  const bool wide = search.starts[0].names.size() > most_across;
  return (wide ? "" : aligned(search.cells()) + "\n") + aligned(search.maximum->cells()) +
         search.maximum->derived_text();
}

/// For a likelihood whose shape is not known.
void warn_of_edges(const Prior& prior, const Estimate& maximum, Messages& messages) {
  const std::vector<double> values = maximum.all_parameters(prior);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const PriorTerm& term = prior.terms()[k];
    for (const double bound : {term.lower, term.upper}) {
      const double near = 0.002 * std::min(std::abs(bound), term.upper - term.lower);
      if (!term.free || std::isinf(bound) || std::abs(values[k] - bound) > near) continue;
      messages.warn(
          fmt::format("The maximum has {} at {}, the edge of its range. If only the prior sets "
                      "that edge, widen it.",
                      shorten(term.name), bound));
    }
  }
}

/// Only for parameters that are positive, since others have no scale on which to be far apart.
void warn_of_flat_ground(const Prior& prior, const SearchResults& search, Messages& messages) {
  constexpr double far_apart = 3;
  const std::vector<double> at_best = search.starts[search.best()].all_parameters(prior);
  std::vector<double> least = at_best;
  std::vector<double> most = at_best;
  for (std::size_t start = 0; start < search.starts.size(); ++start) {
    if (!search.agrees(start)) continue;
    const std::vector<double> values = search.starts[start].all_parameters(prior);
    for (std::size_t k = 0; k < values.size(); ++k) {
      least[k] = std::min(least[k], values[k]);
      most[k] = std::max(most[k], values[k]);
    }
  }
  std::vector<std::string> spans;
  for (std::size_t k = 0; k < at_best.size(); ++k) {
    const PriorTerm& term = prior.terms()[k];
    if (contains(search.maximum->on_boundary, term.name)) continue;
    if (term.free && term.lower >= 0 && most[k] > far_apart * least[k])
      spans.push_back(fmt::format("{} ({:.3g} to {:.3g})", shorten(term.name), least[k], most[k]));
  }
  if (spans.empty()) return;
  messages.warn(fmt::format(
      "Starts with about the same likelihood ended far apart in {}. It is flat there, so the "
      "estimate is one of many. `plait profile` shows which values the data allow.",
      join(spans)));
}

void warn_of_doubts(const SearchResults& search, const Estimate& maximum, Messages& messages) {
  if (search.agreeing() < search.starts.size()) {
    messages.warn(fmt::format(
        "The starts disagree: {} of the {} ended within {} of the best log-likelihood. The rest "
        "are at lower peaks, or still climbing. {}",
        search.agreeing(), search.starts.size(), SearchResults::agreement,
        search.agreeing() > 1 ? "More chains would show whether there is a higher peak."
                              : "Use more draws and chains before you trust the maximum."));
  }
  if (maximum.se > 0.5) {
    messages.warn(
        fmt::format("The log-likelihood at the maximum has a standard error of {:.2g}, and is "
                    "probably too low. Allow the sampler more particles.",
                    maximum.se));
  }
}

/// A sampler that has no such option gives states to a job that wants checks.
bool wants_states(const ReadyJob& job) {
  const Options settings = job.settings();
  return (settings["sampler"]["states"].given() ? settings["sampler"]["states"]
                                                : settings["checks"])
      .flag();
}

class Maximum final : public BuiltIn {
 public:
  using BuiltIn::BuiltIn;

  bool run(Workspace& workspace) override {
    FinishedRun& fitted = workspace.run("");
    const Summary summary(fitted);
    if (workspace.occasion() == Occasion::show) {
      if (summary.search) workspace.write("-", table_of(*summary.search).c_str());
      return true;
    }
    const Prior& prior = *fitted.job().problem().prior;
    SearchResults search = end_points(prior, fitted.draws());
    put_results(search, fitted);
    remove_states(fitted);
    if (!summary.complete) return true;
    evaluate_starts(workspace, search);
    if (!search.maximum) return true;
    Estimate& maximum = *search.maximum;
    maximum.derive(fitted.job().problem());
    maximum.free_parameters = prior.dimension();
    put_results(search, fitted);
    if (maximum.log_likelihood == -infinity) {
      throw std::runtime_error(
          "no start reached parameters under which the data are possible. Use more chains, or give "
          "an \"init\".");
    }
    Messages messages;
    warn_of_doubts(search, maximum, messages);
    const bool has_shape = find_standard_errors(fitted.job(), maximum, messages);
    report_correction(fitted, maximum, messages);
    warn_of_flat_ground(prior, search, messages);
    if (!has_shape) warn_of_edges(prior, maximum, messages);
    put_results(search, fitted);
    if (wants_states(fitted.job())) smooth_states(workspace, context(), maximum, messages);
    pass_on(messages, context());
    return true;
  }

 private:
  /// The best of several noisy estimates is biased high, so the one reported has no part in the
  /// choice. If it is stopped, the search stays as it was.
  void evaluate_starts(Workspace& workspace, SearchResults& search) const {
    constexpr double error_to_choose = 0.06;
    constexpr double error_to_report = 0.03;
    const ReadyJob& job = workspace.run("").job();
    std::vector<Estimate> starts = search.starts;
    const auto choose = [&](std::size_t k, std::size_t /*one*/) {
      if (!workspace.stopped()) evaluate(job, error_to_choose, k + 1, starts[k]);
    };
    if (starts.size() > 1) Chunks(context()).each(starts.size(), choose, 1);
    if (workspace.stopped()) return;
    Estimate best = starts[SearchResults{starts}.best()];
    evaluate(job, error_to_report, 0, best);
    search = {starts.size() > 1 ? starts : std::vector{best}, best};
  }
};

}  // namespace
}  // namespace plait::analyses

PLAIT_EXPORT(plait::analyses::Maximum)
