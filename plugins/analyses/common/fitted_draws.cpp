#include "fitted_draws.hpp"

#include <fmt/format.h>

#include "approximate_results.hpp"
#include "around_maximum.hpp"
#include "plait/toolkit/modelling/reporter.hpp"
#include "state_smoother.hpp"

namespace plait::analyses {
namespace {

/// The draws that differ, before they are spread over as many as were asked for.
struct DistinctDraws {
  ParameterSample parameters;
  /// For each unit and draw, its states on the wanted rows, end to end.
  std::vector<std::vector<std::vector<double>>> states;
};

/// Empty if the run has no last_states.csv.
DistinctDraws stored_last_states(FinishedRun& run, const ReadyJob& job) {
  constexpr std::size_t leading_columns = 2;
  const View<const Field> last = run.table("last_states", "");
  if (last.empty()) return {};
  const Reporter reporter(job.problem());
  const std::size_t units = job.units().size();
  const std::size_t shown = reporter.shown_states();
  const std::size_t unshown = reporter.reported().hidden_states;
  const std::size_t terms = job.problem().prior->terms().size();
  const std::size_t count = last[0].numbers.size();
  if (last.size() != leading_columns + terms + units * shown || count == 0)
    throw InputError("last_states.csv does not fit the run's model. Run the job again.");
  const View<const Field> hidden =
      unshown > 0 ? run.table(hidden_states_table, "") : View<const Field>();
  if (hidden.size() != units * unshown || (unshown > 0 && hidden[0].numbers.size() != count)) {
    throw InputError(fmt::format(
        "{}.csv, which has what the model remembers, is absent or does not match last_states.csv. "
        "`plait resume` writes both again.",
        (fs::path(run.folder()) / hidden_states_table).string()));
  }
  const auto append = [&](View<const Field> columns, double less, ParameterSample& lines) {
    lines.resize(count);
    for (const Field& column : columns) {
      for (std::size_t k = 0; k < count; ++k) lines[k].push_back(column.numbers[k] - less);
    }
  };
  // Users see categories numbered from 1.
  const double first_label = job.problem().model->info().categories > 0 ? 1 : 0;
  DistinctDraws draws;
  append(last.slice(leading_columns, terms), 0, draws.parameters);
  for (std::size_t unit = 0; unit < units; ++unit) {
    ParameterSample& own = draws.states.emplace_back();
    append(last.slice(leading_columns + terms + unit * shown, shown), first_label, own);
    append(hidden.slice(unit * unshown, unshown), first_label, own);
  }
  return draws;
}

/// A few paths at one value of the parameters say too little of the state.
bool are_enough(const DistinctDraws& stored) {
  constexpr std::size_t fewest = 64;
  const ParameterSample& sample = stored.parameters;
  return sample.size() >= fewest ||
         std::ranges::adjacent_find(sample, std::ranges::not_equal_to()) != sample.end();
}

DistinctDraws smoothed_draws(const ReadyJob& job, const ParameterSample& sample,
                             const std::vector<std::vector<std::size_t>>& rows, std::size_t count,
                             const Chunks& chunks, Messages& messages) {
  std::vector<StateSmoother> smoothers;
  std::size_t values = sample.size();
  for (const ReadyJob::Unit& unit : job.units()) {
    in_unit(unit.label, [&] {
      smoothers.emplace_back(job, unit, rows[smoothers.size()], sample_in_unit(unit, sample));
    });
    values = std::min(values, smoothers.back().affordable_passes());
  }
  DistinctDraws draws;
  for (std::size_t k = 0; k < values; ++k)
    draws.parameters.push_back(sample[evenly(k, values, sample.size())]);
  const std::size_t each = (count + values - 1) / values;
  std::size_t particles = 0;
  for (const StateSmoother& smoother : smoothers) {
    const ReadyJob::Unit& unit = job.units()[draws.states.size()];
    draws.states.push_back(in_unit(unit.label, [&] {
      return smoother.draw(sample_in_unit(unit, draws.parameters), each, chunks, messages);
    }));
    particles = std::max(particles, smoother.particles());
  }
  if (particles > 0 && values > 1) {
    messages.note("states", fmt::format("from a pass of {} particles at each of {} draws of the "
                                        "parameters",
                                        particles, values));
  }
  return draws;
}

ParameterSample parameters_to_smooth(FinishedRun& run, const ReadyJob& job, const Summary& summary,
                                     const DrawRequest& request, Messages& messages) {
  ParameterSample sample =
      fitted_parameters(*job.problem().prior, run.draws(), summary, request.count);
  if (sample.empty()) {
    fail_at(run.folder(), summary.search
                              ? "this search has no maximum yet. `plait resume` finishes it."
                              : "this run has no last_states.csv, and no draws of the parameters.");
  }
  if (!request.around_maximum || !summary.search || !summary.search->maximum) return sample;
  return draws_around(job, *summary.search->maximum, request.count, messages);
}

void tell_of_maximum(const Summary& summary, const DrawRequest& request, Messages& messages) {
  if (!summary.search || !summary.search->maximum || summary.search->maximum->names.empty()) return;
  messages.note("parameters",
                request.around_maximum
                    ? "drawn from the normal approximation at the maximum, so the intervals "
                      "include their uncertainty"
                    : "held at the maximum, so the intervals leave out their uncertainty");
}

}  // namespace

FittedDraws draw_from_fit(FinishedRun& run, const ReadyJob& job, const DrawRequest& request,
                          const Chunks& chunks) {
  if (is_profile(run)) {
    fail_at(run.folder(),
            "this is a profile, which has no last_states.csv and no draws. Name the "
            "folder of a run.");
  }
  if (is_backtest(run))
    fail_at(run.folder(), "this is a backtest, which has no draws. Name the folder of a run.");
  const Summary summary(run);
  if (request.around_maximum && !summary.search) {
    throw InputError(
        "--draw-parameters is for a run that found a maximum. This one's parameters "
        "are drawn or fixed already, so leave it out.");
  }
  std::vector<std::vector<std::size_t>> rows = request.rows;
  bool only_last = true;
  for (std::size_t unit = 0; unit < job.units().size(); ++unit) {
    const std::size_t last = job.units()[unit].job->problem().data->rows.size() - 1;
    if (request.rows.empty()) rows.push_back({last});
    only_last = only_last && rows[unit] == std::vector{last};
  }
  FittedDraws fitted;
  DistinctDraws draws;
  if (only_last && !request.around_maximum) draws = stored_last_states(run, job);
  if (!are_enough(draws)) {
    const ParameterSample sample =
        draws.parameters.empty() ? parameters_to_smooth(run, job, summary, request, fitted.messages)
                                 : ParameterSample{draws.parameters[0]};
    draws = smoothed_draws(job, sample, rows, request.count, chunks, fitted.messages);
  }
  tell_of_maximum(summary, request, fitted.messages);
  repeat_approximation(summary, fitted.messages);
  const std::size_t distinct = draws.states[0].size();
  for (std::size_t k = 0; k < request.count; ++k) {
    fitted.parameters.push_back(
        draws.parameters[evenly(k, request.count, distinct) * draws.parameters.size() / distinct]);
  }
  const std::size_t dimension = job.problem().model->info().states.size();
  for (std::size_t unit = 0; unit < rows.size(); ++unit) {
    const Starts common = {.parameters = sample_in_unit(job.units()[unit], fitted.parameters),
                           .key = simulation_stream(job, unit, 2)()};
    std::vector<Starts>& starts = fitted.starts.emplace_back(rows[unit].size(), common);
    for (std::size_t k = 0; k < request.count; ++k) {
      const double* state = draws.states[unit][evenly(k, request.count, distinct)].data();
      for (Starts& on_row : starts) {
        on_row.states.emplace_back(state, state + dimension);
        state += dimension;
      }
    }
  }
  return fitted;
}

}  // namespace plait::analyses
