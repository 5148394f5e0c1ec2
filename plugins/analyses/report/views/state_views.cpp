// The charts of `states.csv` and `evidence.csv`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "../../common/time_axis.hpp"
#include "plait/toolkit/modelling/reporter.hpp"
#include "plait/toolkit/text/words.hpp"
#include "views.hpp"

namespace plait::analyses {
namespace {

constexpr Plot::Size wide = {1060, 190};

Values observations_of(const ReadyJob& job, std::size_t column) {
  Values values;
  values.reserve(job.problem().data->rows.size());
  for (const Row& row : job.problem().data->rows) values.push_back(row.y[column]);
  return values;
}

/// Whether the state is nearer to the data than their own mean is, so that the two share a scale.
bool tracks(const Values& state, const Values& data) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double gaps = 0;
  for (std::size_t k = 0; k < data.size(); ++k) {
    if (std::isnan(data[k])) continue;
    ++count;
    sum += data[k];
    squares += data[k] * data[k];
    gaps += (data[k] - state[k]) * (data[k] - state[k]);
  }
  return gaps < 0.9 * (squares - sum * sum / count);
}

/// The places of a few states of each array, and of a few quantities, however many states come
/// before those.
std::vector<std::size_t> charted_states(const States& states, const ReadyJob* job) {
  constexpr std::size_t most_of_a_kind = 12;
  const std::vector<std::string> quantities =
      job == nullptr ? std::vector<std::string>()
                     : strings(Reporter(job->problem()).reported().of_states);
  std::vector<std::size_t> places;
  for (const bool are_quantities : {false, true}) {
    std::vector<std::size_t> own;
    std::vector<std::string> names;
    for (std::size_t k = 0; k < states.names.size(); ++k) {
      if (contains(quantities, states.names[k]) != are_quantities) continue;
      own.push_back(k);
      names.push_back(states.names[k]);
    }
    for (const std::size_t k : spread_over_arrays(names, most_of_a_kind)) places.push_back(own[k]);
  }
  return places;
}

}  // namespace

std::string state_chart(const States& states, std::size_t state, const Values& data,
                        const std::string& title, Plot::Size size) {
  const TimeAxis time(states.times, ticks_across(size));
  constexpr double normal_95 = 1.6448536269514722;
  const Values mean = states.over_time("mean", state);
  const Values sd = states.over_time("sd", state);
  Values low = states.over_time("q05", state);
  Values high = states.over_time("q95", state);
  if (low.size() != sd.size() || high.size() != sd.size() || mean.size() != sd.size()) low.clear();
  for (std::size_t k = 0; k < low.size(); ++k) {
    if (std::isnan(low[k])) low[k] = mean[k] - normal_95 * sd[k];
    if (std::isnan(high[k])) high[k] = mean[k] + normal_95 * sd[k];
  }
  // The mean of a state that is 0 or 1 is a probability, which says all that there is to say.
  bool probability = true;
  for (std::size_t k = 0; k < low.size(); ++k) {
    const double variance = mean[k] * (1 - mean[k]);
    probability = probability && std::abs(sd[k] * sd[k] - variance) <= 0.05 * variance + 1e-12;
  }
  if (probability) low = high = {};
  const Range range = Range().include(mean).include(low).include(high).include(data);
  Plot plot(title, size, time.axis, Axis::numbered(range.padded(0.03), ticks_up(size)));
  plot.band(time.places, low, high, "c0");
  plot.dots(time.places, data, "dots data");
  plot.line(time.places, mean, "line c0");
  return plot.svg();
}

std::string states_view(const States& states, const ReadyJob* job) {
  constexpr std::size_t most_observed = 6;
  if (states.columns.empty()) return "";
  const TimeAxis time(states.times);
  const std::vector<std::size_t> charted = charted_states(states, job);
  const std::size_t shown = charted.size();
  const bool has_data = job != nullptr && job->is_numeric() &&
                        job->problem().data->rows.size() == states.times.size();
  std::vector<Values> overlaid(shown);
  std::vector<std::string> titles(shown);
  for (std::size_t k = 0; k < shown; ++k) titles[k] = states.names[charted[k]];
  std::string html;
  for (std::size_t column = 0;
       has_data && column < std::min(job->problem().data->columns.size(), most_observed);
       ++column) {
    const Values data = observations_of(*job, column);
    const std::string name = job->problem().data->columns[column];
    std::size_t state = 0;
    for (; state < shown; ++state) {
      const Values mean = states.over_time("mean", charted[state]);
      if (overlaid[state].empty() && !mean.empty() && tracks(mean, data)) break;
    }
    if (state < shown) {
      overlaid[state] = data;
      titles[state].append(", with the data: ").append(name);
      continue;
    }
    Plot plot("data: " + name, {wide.width, 150}, time.axis,
              Axis::numbered(Range().include(data).padded(0.03), 3));
    plot.dots(time.places, data, "dots data");
    html += plot.svg();
  }
  for (std::size_t state = 0; state < shown; ++state)
    html += state_chart(states, charted[state], overlaid[state], titles[state], wide);
  return section(
      "States",
      "The mean, and a band from the 5% to the 95% point, or of 1.64 standard deviations where the "
      "sampler gives no quantiles. Dots are data." +
          shown_of(shown, states.names.size()),
      html);
}

std::string state_columns_view(const States& states) {
  constexpr std::size_t most_columns = 6;
  constexpr std::size_t most_states = 8;
  std::string html;
  std::size_t count = 0;
  for (const Field& column : states.columns) {
    if (contains({"mean", "sd", "q05", "q50", "q95"}, column.name) || ++count > most_columns)
      continue;
    const TimeAxis time(states.times);
    const Range range =
        Range{0, 0}.include({column.numbers.begin(), column.numbers.end()}).padded(0.03);
    Plot plot(column.name, {wide.width, 160}, time.axis, Axis::numbered(range, 3));
    for (std::size_t state = 0; state < std::min(states.names.size(), most_states); ++state) {
      plot.line(time.places, states.over_time(column.name, state), "line " + colour(state));
    }
    html += plot.svg();
  }
  return section(
      "The sampler over time",
      "The further columns of states.csv, with a colour for each of the first 8 states." +
          shown_of(most_columns, count),
      html);
}

std::string evidence_view(const EvidenceOverTime& evidence) {
  if (evidence.times.empty()) return "";
  Values terms;
  double before = 0;
  for (const LogEvidence& each : evidence.values) {
    terms.push_back(each.estimate - before);
    before = each.estimate;
  }
  const TimeAxis time(evidence.times);
  Plot plot("log evidence of each row", {1060, 170}, time.axis,
            Axis::numbered(Range().include(terms).padded(0.03)));
  plot.line(time.places, terms, "trace c0");
  return section(
      "Evidence",
      fmt::format("The log evidence is {}: the sum, over the rows, of the log-density of "
                  "each given only those before it. A dip is a surprise.",
                  evidence.values.back().text()),
      plot.svg());
}

}  // namespace plait::analyses
