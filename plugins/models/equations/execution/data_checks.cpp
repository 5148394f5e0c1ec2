#include "execution/data_checks.hpp"

#include <algorithm>

#include "plait/counters.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

void check_support(const LoadedModel& model, const Row& row, std::size_t column) {
  const Observation& observation = model.checked.observations[column];
  const double value = row.y[column];
  const auto allows = [&](Term draw) { return contains(info_of(draw->law).support, value); };
  if (std::isnan(value) || std::ranges::any_of(observation.draws, allows)) return;
  const Term draw = observation.draws[0];
  model.source.fail(
      model.checked.observation.first_giving([&](Term term) { return term == draw; })->where,
      "under this law " + quote(observation.name) + " " + requirement(info_of(draw->law).support) +
          ", but the data have " + show(value) + " at time " + show(row.time) +
          ". Correct that value, mark it as missing, or choose another law.");
}

/// The first row is not reached by a transition, so its counters are 0 whatever its data say.
void warn_of_uncounted_row(const CheckedModel& model, const Row& first, Context& context) {
  const auto is_counter = [&](Term term) {
    return term.is(Op::state) && term->index + model.counters >= model.states.size();
  };
  for (std::size_t k = 0; first.observed && k < model.observations.size(); ++k) {
    const Observation& observation = model.observations[k];
    if (std::isnan(first.y[k]) || first.y[k] == 0) continue;
    if (std::ranges::none_of(reachable(observation.draws), is_counter)) continue;
    const std::string message =
        "the first row has " + observation.name + " = " + show(first.y[k]) +
        ", but the model starts on that row, where its counters are still 0. Give data.start, "
        "the earlier time at which the model starts.";
    return context.warn(message.c_str());
  }
}

}  // namespace

void check_data(const LoadedModel& model, Context& context) {
  const Data& data = *context.problem().data;
  const CheckedModel& checked = model.checked;
  if (data.rows.empty()) return;
  if (data.covariates.size() < checked.covariates.size()) {
    throw InputError("data.covariates: the model reads " +
                     list_of({checked.covariates.begin(), checked.covariates.end()}) +
                     ". Give a column for each.");
  }
  if (checked.counters > 0) warn_of_long_gap(context);
  // The host has the message for a wrong number of columns.
  if (data.columns.size() != checked.observations.size()) return;
  if (checked.counters > 0) warn_of_uncounted_row(checked, data.rows[0], context);
  for (const Row& row : data.rows) {
    for (std::size_t column = 0; row.observed && column < data.columns.size(); ++column)
      check_support(model, row, column);
  }
}

}  // namespace plait::equations
