// What is asked of a run once its draws are made: whether the priors and the model suit the data.
// It reads the draws and changes none, and its random numbers follow from the job's seed alone.
#include <fmt/format.h>

#include <algorithm>

#include "discretisation.hpp"
#include "filter_check.hpp"
#include "first_state.hpp"
#include "lost_particles.hpp"
#include "misfit.hpp"
#include "power_scaling.hpp"
#include "stuck_rows.hpp"

namespace plait::analyses {
namespace {

/// The values of the parameters over which predictions are averaged.
constexpr std::size_t predicting_draws = 16;

void warn_of_constant_columns(const ReadyJob& job, Messages& messages) {
  const Data& data = *job.problem().data;
  constexpr std::size_t fewest_values = 10;
  for (std::size_t column = 0; column < data.columns.size(); ++column) {
    if (std::ranges::count(job.facts().censored_columns, column) > 0) continue;
    std::size_t count = 0;
    double low = infinity;
    double high = -infinity;
    for (const Row& row : data.rows) {
      if (std::isnan(row.y[column])) continue;
      ++count;
      low = std::min(low, row.y[column]);
      high = std::max(high, row.y[column]);
    }
    if (count < fewest_values || low != high) continue;
    messages.warn(fmt::format(
        "Every value of {} is {}, so the data cannot show how large any noise is. Check that this "
        "is the right column.",
        shorten(data.columns[column]), low));
    return;
  }
}

/// A warning on the first of the sampler's results that is ever minus infinity, or nothing.
std::string impossible_result(FinishedRun& run) {
  const RunDraws& draws = run.draws();
  const std::vector<std::string> derived = Summary(run).derived;
  for (const DrawnVariable& variable : draws.variables) {
    std::ptrdiff_t count = 0;
    for (const View<const double> chain : variable.chains)
      count += std::ranges::count(chain, -infinity);
    if (count > 0 && variable.result && !contains(derived, variable.name))
      return fmt::format("{} is -Inf in {} of {} draws. ", shorten(variable.name), count,
                         count_rows(draws));
  }
  return "";
}

/// What is done even for a job that wants no checks.
void conclude(FinishedRun& run, Messages& messages) {
  remove_predictive(run);
  const std::string impossible = impossible_result(run);
  if (impossible.empty()) return;
  const Summary summary(run);
  if (!summary.complete) return;
  const ParameterSample sample =
      fitted_parameters(*run.job().problem().prior, run.draws(), summary, predicting_draws);
  const std::string cause = find_impossible_row(run.job(), sample, Tries::until_lost);
  messages.warn(impossible +
                (cause.empty() ? "Those passes lost every particle. Use more particles." : cause));
}

void check_series(FinishedRun& run, const Summary& summary, const ParameterSample& sample,
                  Messages& messages) {
  const bool has_own_table = std::ranges::any_of(
      predictive_tables, [&](const char* name) { return contains(summary.tables, name); });
  const bool known_impossible = !impossible_result(run).empty();
  const States states = States::of(run);
  Predictive all;
  UnitMessages said;
  StepCheck steps;
  for (const ReadyJob::Unit& unit : run.job().units()) {
    const ReadyJob& job = *unit.job;
    const ParameterSample own = sample_in_unit(unit, sample);
    Messages doubts;
    check_compartments(job, own, doubts);
    if (!states.columns.empty()) {
      check_first_state(job, own, states.slice(unit.first_row, 1), doubts);
      check_stuck_rows(job, states.slice(unit.first_row, job.problem().data->rows.size()),
                       count_rows(run.draws()), doubts);
    }
    const auto prediction =
        has_own_table ? std::nullopt : predict_rows(job, own, run.job().units().size());
    if (prediction) {
      const std::size_t rows = prediction->table.times.size();
      if (job.first_data_row() + rows < job.problem().data->rows.size())
        messages.note("predictive checks", fmt::format("of the first {} rows", rows));
      if (!known_impossible) warn_of_misfit(job, *prediction, doubts);
      all.append(unit.label, prediction->table);
    }
    if (!known_impossible) steps.add(job, own, prediction ? prediction->particles : 0);
    said.add(unit.label, doubts);
  }
  steps.warn(messages);
  said.warn(messages);
  put_predictive(run, all);
}

void make_checks(FinishedRun& run, Messages& messages) {
  const Summary summary(run);
  const ReadyJob& job = run.job();
  const Problem& problem = job.problem();
  if (std::ranges::none_of(problem.data->rows, &Row::observed)) {
    messages.warn("Every observation is missing, so the results are those of the prior alone.");
  } else if (!summary.independent && problem.prior->dimension() > 0) {
    if (job.is_numeric()) warn_of_constant_columns(job, messages);
    if (!summary.search) check_priors(job, run.draws(), messages);
  }
  const ParameterSample sample =
      fitted_parameters(*problem.prior, run.draws(), summary, predicting_draws);
  check_filter(run, summary, messages);
  if (!sample.empty()) check_series(run, summary, sample, messages);
}

class Checks final : public BuiltIn {
 public:
  using BuiltIn::BuiltIn;

  bool run(Workspace& workspace) override {
    FinishedRun& fitted = workspace.run("");
    if (workspace.occasion() == Occasion::failure) {
      const std::string cause = find_impossible_row(fitted.job(), starting_parameters(fitted.job()),
                                                    Tries::until_possible);
      if (!cause.empty()) workspace.write("-", ("\n" + cause).c_str());
      return true;
    }
    // A check that cannot be made becomes a warning, so that no result is lost.
    Messages messages;
    std::string reason;
    try {
      (workspace.occasion() == Occasion::conclude ? conclude : make_checks)(fitted, messages);
    } catch (const std::exception& error) {
      reason = error.what();
    } catch (...) {
      reason = "something threw what is not a std::exception.";
    }
    if (!reason.empty()) messages.warn("The checks of the model could not be finished: " + reason);
    pass_on(messages, context());
    return true;
  }
};

}  // namespace
}  // namespace plait::analyses

PLAIT_EXPORT(plait::analyses::Checks)
