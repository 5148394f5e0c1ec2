#include "execution/schedule.hpp"

#include "plait/math/steps.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

Schedule::Schedule(const LoadedModel& model, View<const Row> rows)
    : model_(model),
      rows_(rows),
      initial_(layout_of(model.analysed.initial.simulator)),
      transition_(layout_of(model.analysed.transition.simulator)) {
  std::size_t most_steps = 1;
  for (const Row& row : rows) most_steps = std::max(most_steps, leading_to(row).count);
  if (transition_.normals == 0) return;
  transition_.steps = std::clamp<std::size_t>(most_noise / transition_.normals, 1, most_steps);
  has_noise_for_all_ = transition_.steps == most_steps;
  transition_.streams = transition_.streams || !has_noise_for_all_;
}

Steps Schedule::leading_to(const Row& row) const {
  // The difference may be rounded, and a model may compare `t` with a row's time.
  const bool is_of_data = row.index > 0 && row.index < rows_.size() &&
                          rows_[row.index].time == row.time &&
                          rows_[row.index].elapsed == row.elapsed;
  const double start = is_of_data ? rows_[row.index - 1].time : row.time - row.elapsed;
  const double longest = model_.checked.step;
  if (longest == 0) return {start, row.elapsed};
  if (row.elapsed / longest > static_cast<double>(limits::steps_in_gap)) {
    model_.source.fail(model_.checked.step_text,
                       "the gap of " + show(row.elapsed) + " before time " + show(row.time) +
                           " would take " + show(std::ceil(row.elapsed / longest)) +
                           " steps, and at most " + std::to_string(limits::steps_in_gap) +
                           " are allowed. Give the step in the unit of the data's times.");
  }
  const std::size_t count = std::max<std::size_t>(step_count(row.elapsed, longest), 1);
  return {start, row.elapsed / static_cast<double>(count), count};
}

}  // namespace plait::equations
