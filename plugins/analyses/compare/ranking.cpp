#include "ranking.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "../common/approximate_results.hpp"
#include "../common/parameter_sample.hpp"
#include "../common/seen_rows.hpp"
#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/draft/evidence_estimator.hpp"
#include "plait/abi/draft/prior_structure.hpp"
#include "plait/abi/sampler.hpp"
#include "plait/testing/evidence.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::analyses {
namespace {

struct RankedRun {
  fs::path folder;
  Outputs outputs;
  SeenRows rows = {};
  LogEvidence evidence;
  std::vector<double> scores;                ///< Of each row of the predictions.
  std::vector<std::string> conditions = {};  ///< The cells that its likelihood is conditional on.
  std::optional<Estimate> maximum = {};
};

/// They are observed but not predicted, though the filter had not failed. Their rows get no score,
/// since another model's would cover more.
void find_conditions(RankedRun& run) {
  const Predictive& table = run.outputs.predictive;
  for (std::size_t line = 0; line < table.lines.size(); ++line) {
    const Predicted& each = table.lines[line];
    if (each.log_score == -infinity) return;
    if (std::isnan(each.observed) || !std::isnan(each.mean)) continue;
    const std::size_t row = line / table.names.size();
    run.conditions.push_back(fmt::format("{},{},{}", table.units.empty() ? "" : table.units[row],
                                         table.times[row], line % table.names.size()));
    run.scores[row] = 0;
  }
}

/// Whether the runs that have predictions are all conditional on the same cells.
bool have_same_conditions(const std::vector<RankedRun>& runs) {
  const RankedRun* first = nullptr;
  for (const RankedRun& run : runs) {
    if (run.scores.empty()) continue;
    if (first == nullptr) first = &run;
    if (run.conditions != first->conditions) return false;
  }
  return true;
}

RankedRun open_finished(FinishedRun& stored) {
  if (is_profile(stored)) throw InputError("this is a profile. Name the folder of a run.");
  if (is_backtest(stored))
    throw InputError("this is a backtest, which can be compared only with other backtests.");
  RankedRun run = {.folder = stored.folder(), .outputs = Outputs::of(stored)};
  finished_summary(stored);
  run.rows = stored.rows();
  if (run.outputs.summary.search) run.maximum = run.outputs.summary.search->maximum;
  // Release 0.2 stored no count.
  if (run.maximum && !run.maximum->free_parameters)
    run.maximum->free_parameters = stored.job().problem().prior->dimension();
  const Predictive& table = run.outputs.predictive;
  run.scores.resize(table.times.size());
  for (std::size_t line = 0; line < table.lines.size(); ++line) {
    if (!std::isnan(table.lines[line].log_score))
      run.scores[line / table.names.size()] += table.lines[line].log_score;
  }
  find_conditions(run);
  return run;
}

/// Returns why it has none, or nothing.
std::string find_evidence(Workspace& workspace, RankedRun& run, Messages& messages) {
  constexpr std::size_t most_draws = 4000;
  const Summary& summary = run.outputs.summary;
  if (summary.log_evidence) {
    if (summary.log_evidence->flat_start) return flat_start_doubt;
    run.evidence = *summary.log_evidence;
    if (!run.evidence.doubt().empty()) messages.warn(run.evidence.doubt());
    return "";
  }
  if (summary.search) return "a search for the maximum has no evidence";
  if (workspace.plugins(Sampler::kind, EvidenceEstimator::id).empty())
    throw InputError("no installed sampler can estimate its evidence.");
  const ReadyJob& job =
      workspace.job({.file = (run.folder / "job.json").c_str(), .offering = EvidenceEstimator::id});
  if (find<DiffuseStart>(*job.problem().model) != nullptr) return flat_start_doubt;
  const Prior& prior = *job.problem().prior;
  find<PriorStructure>(prior)->log_constant();
  const ParameterSample sample = sample_parameters(prior, run.outputs.draws, most_draws);
  if (prior.dimension() > 0 && sample.size() < 2)
    return "it has no draws of its parameters, and so no evidence";
  std::vector<double> draws;
  for (const std::vector<double>& each : sample)
    draws.insert(draws.end(), each.begin(), each.end());
  const std::size_t about_job = job.warnings().size();
  const std::unique_ptr<Sampler> sampler = make<Sampler>(job, job.problem());
  Random random = evidence_stream(job);
  try {
    const auto [log, error] = find<EvidenceEstimator>(*sampler)->estimate_evidence(draws, random);
    run.evidence = {log, error};
  } catch (const InputError& error) {
    return fmt::format("it has no evidence, since {}", error.what());
  }
  const View<const char* const> warnings = job.warnings();
  messages.warnings.assign(warnings.begin() + about_job, warnings.end());
  return "";
}

/// The running sum of the values, and its standard error if they are independent.
Ranking::Difference running_sum(const std::vector<double>& values, const Predictive& table) {
  Ranking::Difference sums;
  testing::Tally tally;
  for (const double value : values) {
    const std::size_t row = sums.times.size();
    const auto count = static_cast<double>(row + 1);
    tally.add(value);
    sums.times.push_back(table.units.empty() ? table.times[row] : table.units[row]);
    sums.values.push_back(count * tally.mean());
    sums.errors.push_back(row == 0 ? 0 : std::sqrt(count * tally.variance()));
  }
  return sums;
}

/// Keeps the rows that every run has predicted and observed: a model may add rows of its own, and
/// the checks of a long series end early.
void keep_common_scores(std::vector<RankedRun>& runs) {
  using Key = std::pair<std::string, std::string>;
  const auto key_of = [](const Predictive& table, std::size_t row) {
    return Key(table.units.empty() ? "" : table.units[row], table.times[row]);
  };
  std::map<Key, std::size_t> counts;
  std::size_t scored = 0;
  for (const RankedRun& run : runs) {
    scored += run.scores.empty() ? 0 : 1;
    for (std::size_t row = 0; row < run.scores.size(); ++row) {
      if (run.scores[row] != 0) ++counts[key_of(run.outputs.predictive, row)];
    }
  }
  for (RankedRun& run : runs) {
    Predictive common;
    std::vector<double> scores;
    for (std::size_t row = 0; row < run.scores.size(); ++row) {
      const Key key = key_of(run.outputs.predictive, row);
      if (counts[key] < scored) continue;
      if (!key.first.empty()) common.units.push_back(key.first);
      common.times.push_back(key.second);
      scores.push_back(run.scores[row]);
    }
    run.outputs.predictive = std::move(common);
    run.scores = std::move(scores);
  }
}

Ranking::Model model_of(const RankedRun& run, const RankedRun& best) {
  Ranking::Model model = {.name = run.folder.string(), .evidence = run.evidence};
  if (!run.scores.empty()) {
    const Ranking::Difference sums = running_sum(run.scores, run.outputs.predictive);
    model.score = sums.values.back();
    model.score_error = sums.errors.back();
  }
  if (run.maximum) {
    model.parameters = static_cast<double>(*run.maximum->free_parameters);
    model.aic = run.maximum->aic();
    model.aic_error = 2 * run.maximum->se;
  }
  if (&run == &best) return model;
  if (run.scores.size() == best.scores.size()) {
    std::vector<double> gaps = run.scores;
    for (std::size_t row = 0; row < gaps.size(); ++row) gaps[row] -= best.scores[row];
    model.score_over_time = running_sum(gaps, run.outputs.predictive);
  }
  std::map<std::string, LogEvidence> of_best;
  for (std::size_t row = 0; row < best.outputs.evidence.times.size(); ++row)
    of_best[best.outputs.evidence.times[row]] = best.outputs.evidence.values[row];
  for (std::size_t row = 0; row < run.outputs.evidence.times.size(); ++row) {
    const auto other = of_best.find(run.outputs.evidence.times[row]);
    if (other == of_best.end()) continue;
    const LogEvidence& own = run.outputs.evidence.values[row];
    model.evidence_over_time.times.push_back(other->first);
    model.evidence_over_time.values.push_back(own.estimate - other->second.estimate);
    model.evidence_over_time.errors.push_back(std::hypot(own.se, other->second.se));
  }
  return model;
}

/// Likelihoods that are conditional on different cells cover different data, so each gives way to
/// its share from the rows that all predict.
void use_common_rows(std::vector<RankedRun>& runs, Ranking& ranking) {
  for (RankedRun& run : runs) {
    if (run.maximum) run.maximum->log_likelihood = model_of(run, run).score;
  }
  if (!ranking.by_aic) return;
  ranking.warnings.emplace_back(
      "These models are conditional on different observations, as with lags of different lengths. "
      "So each AIC here is from the score of the rows that all predict, and not the run's own.");
}

}  // namespace

Ranking rank_runs(Workspace& workspace, View<const char* const> folders) {
  std::vector<RankedRun> runs;
  for (const char* folder : folders) {
    runs.push_back(located(folder, [&] { return open_finished(workspace.run(folder)); }));
    const std::string difference = observed_otherwise(runs[0].rows, runs.back().rows);
    if (difference.empty()) continue;
    throw InputError(
        fmt::format("{} and {} are runs on different data, so their scores and evidence cannot be "
                    "compared: {}.",
                    folders[0], folder, difference));
  }
  Ranking ranking = {.by_evidence = true,
                     .by_aic = std::ranges::all_of(
                         runs, [](const RankedRun& run) { return run.maximum.has_value(); })};
  for (RankedRun& run : runs) {
    Messages messages;
    const std::string reason =
        located(run.folder.string(), [&] { return find_evidence(workspace, run, messages); });
    if (!reason.empty() && !ranking.by_aic)
      messages.warn(reason.ends_with('.') ? reason : reason + ".");
    ranking.by_evidence = ranking.by_evidence && reason.empty();
    repeat_approximation(run.outputs.summary, messages);
    if (run.scores.empty()) messages.warn("it has no predictive.csv, and so no score.");
    for (const std::string& warning : messages.warnings)
      ranking.warnings.push_back(run.folder.string() + ": " + warning);
  }
  const bool same_conditions = have_same_conditions(runs);
  if (ranking.by_evidence && !same_conditions) {
    ranking.by_evidence = false;
    for (RankedRun& run : runs) {
      run.evidence = {};
      run.outputs.evidence = {};
    }
    ranking.warnings.emplace_back(
        "These models are conditional on different observations, as with lags of different "
        "lengths, so their evidence cannot be compared. They are ranked by the score of the rows "
        "that all predict. For the evidence, give each lag a value \"before\" the data.");
  }
  keep_common_scores(runs);
  if (!same_conditions) use_common_rows(runs, ranking);
  const auto merit = [&](const RankedRun& run) {
    const double value = ranking.by_evidence ? run.evidence.estimate
                         : ranking.by_aic    ? -run.maximum->aic()
                                             : model_of(run, run).score;
    return std::isnan(value) ? -infinity : value;
  };
  if (!ranking.by_evidence && !(ranking.by_aic && same_conditions) &&
      std::ranges::any_of(runs, &std::vector<double>::empty, &RankedRun::scores))
    throw InputError("there is nothing to rank all these runs by.\n" +
                     join(ranking.warnings, "\n"));
  std::ranges::stable_sort(runs, std::greater(), merit);
  for (const RankedRun& run : runs) ranking.models.push_back(model_of(run, runs[0]));
  return ranking;
}

}  // namespace plait::analyses
