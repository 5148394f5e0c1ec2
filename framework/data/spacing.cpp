#include "framework/data/spacing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/data/units.hpp"
#include "framework/support/limits.hpp"
#include "plait/toolkit/text/calendar.hpp"
#include "plait/toolkit/text/dates.hpp"

namespace plait::host {
namespace {

/// The steps from the row before to each row; 1 for the first, and for a replicate.
std::vector<double> steps_to_rows(const Series::Content& content, const Calendar& calendar) {
  std::vector<double> steps(content.times.size(), 1.0);
  for (std::size_t row = 1; row < steps.size() && content.row_times().size() > 1; ++row) {
    if (content.times[row] == content.times[row - 1]) continue;
    steps[row] = calendar.steps_between(content.times[row - 1], content.times[row]);
  }
  return steps;
}

/// Other times jump where nothing is absent: 202052 and 2020.4 at a new year, and hours at night.
bool counts_steps(const Series::Content& content, const Calendar& calendar) {
  if (content.dates) return calendar.after(content.times.back(), 1) >= content.times.back() + 1;
  return std::all_of(content.times.begin(), content.times.end(),
                     [](double time) { return time == std::floor(time) && time < 10'000; });
}

bool is_differenced(const DataOptions& options) {
  return options.transform == "difference" || options.transform == "log-return" ||
         options.transform == "increments";
}

void make_last_row_blank(Series::Content& content, double time) {
  content.times.back() = time;
  if (content.dates) content.time_labels.back() = iso_date(time);
  std::fill_n(content.observations.rbegin(), content.columns.size(), not_a_number);
  if (!content.censoring.empty())
    std::fill_n(content.censoring.rbegin(), content.columns.size(), Censoring::none);
}

}  // namespace

Calendar calendar_of(const Series::Content& content) {
  return content.panel_calendar ? *content.panel_calendar
                                : Calendar(content.row_times(), content.dates);
}

UnevenGaps find_uneven_gaps(const Series::Content& content) {
  constexpr double most_growth = 10;
  const Calendar calendar = calendar_of(content);
  const std::vector<double> steps = steps_to_rows(content, calendar);
  UnevenGaps gaps = uneven_gaps_among(steps, calendar.has_working_days());
  const double total = std::reduce(steps.begin(), steps.end());
  gaps.plainly_absent =
      gaps.plainly_absent && counts_steps(content, calendar) &&
      (gaps.share_of_single_steps > 2.0 / 3 || content.panel_calendar) &&
      total <= std::min<double>(most_growth * static_cast<double>(steps.size()), limits::rows) &&
      content.source.covariates.empty() && !is_differenced(content.source);
  return gaps;
}

void fill_absent_rows(Series::Content& content) {
  const Calendar calendar = calendar_of(content);
  const std::vector<double> steps = steps_to_rows(content, calendar);
  const Series::Content given = take_rows(content);
  std::vector<double>& times = content.times;
  for (std::size_t row = 0; row < steps.size(); ++row) {
    const bool too_many = static_cast<double>(times.size()) + steps[row] > limits::rows;
    if (too_many || !is_whole_steps(steps[row])) {
      fail_at("data.fill", fmt::format("the gap before {} is {:.3g} of the usual steps, so {}. "
                                       "Remove data.fill, or correct the time.",
                                       time_text(given.times[row], content.dates), steps[row],
                                       too_many ? "there would be too many rows"
                                                : "the rows are not on an even grid"));
    }
    const auto count = static_cast<std::size_t>(std::round(steps[row]));
    for (std::size_t step = 1; step <= count; ++step) {
      append_rows(content, given, row, row + 1);
      if (step < count) make_last_row_blank(content, calendar.after(given.times[row - 1], step));
      // A difference across a gap is not that of one step.
      if (count > 1 && is_differenced(content.source))
        std::fill_n(content.observations.rbegin(), content.columns.size(), not_a_number);
    }
  }
  if (const std::size_t added = times.size() - steps.size(); added > 0) {
    content.notes.push_back(
        fmt::format("{} absent time{} taken as missing (data.fill)", added, added > 1 ? "s" : ""));
  }
  if (content.grid) content.covariates = content.grid->at(times, content.dates);
}

void open_periods(Series::Content& content) {
  if (content.period == CalendarUnit::none) return;
  const Series::Content given = take_rows(content);
  for (std::size_t row = 0; row < given.times.size(); ++row) {
    const double opening = add_units(given.times[row], content.period, -1);
    const bool is_start = row == 0 && content.has_start_row;
    if (row == 1 && content.has_start_row && given.times[0] > opening) {
      fail_at("data.start", fmt::format("this is inside the first {}. Give {} or an earlier date.",
                                        name_of(content.period), iso_date(opening)));
    }
    if (!is_start && (row == 0 || given.times[row - 1] < opening)) {
      append_rows(content, given, row, row + 1);
      make_last_row_blank(content, opening);
    }
    append_rows(content, given, row, row + 1);
  }
  content.has_start_row = true;
}

}  // namespace plait::host
