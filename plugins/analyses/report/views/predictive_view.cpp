// The charts of `predictive.csv` and `predictive_series.csv`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "../../common/time_axis.hpp"
#include "views.hpp"

namespace plait::analyses {
namespace {

constexpr std::size_t most_observations = 4;

/// The span of the data and their bands, but for bands so wide that they would flatten the rest, as
/// that of the first row is under a vague initial law.
Range range_of_bands(const Values& data, const Values& low, const Values& high) {
  Values widths;
  for (std::size_t k = 0; k < low.size(); ++k) {
    if (std::isfinite(high[k] - low[k])) widths.push_back(high[k] - low[k]);
  }
  std::sort(widths.begin(), widths.end());
  Range range = Range().include(data);
  const double widest =
      widths.empty() ? 0 : std::max(3 * widths[widths.size() / 2], range.high - range.low);
  for (std::size_t k = 0; k < low.size(); ++k) {
    if (high[k] - low[k] <= widest) range.include({low[k], high[k]});
  }
  return range.padded(0.03);
}

}  // namespace

std::string band_chart(const Predictive& table, std::size_t column, const std::string& title,
                       Plot::Size size) {
  const TimeAxis time(table.times, ticks_across(size));
  const Values data = table.over_time(&Predicted::observed, column);
  const Values low = table.over_time(&Predicted::q05, column);
  const Values high = table.over_time(&Predicted::q95, column);
  Values inside = data;
  Values outside = data;
  for (std::size_t k = 0; k < data.size(); ++k) {
    const Predicted& line = table.lines[k * table.names.size() + column];
    const double nearest = line.nearest_to(line.q50);
    (nearest < low[k] || nearest > high[k] ? inside : outside)[k] = not_a_number;
  }
  Plot plot(title, size, time.axis,
            Axis::numbered(range_of_bands(data, low, high), ticks_up(size)));
  plot.band(time.places, low, high, "c0");
  plot.line(time.places, table.over_time(&Predicted::q50, column), "trace c0");
  plot.dots(time.places, inside, "dots data", 2 * static_cast<std::size_t>(size.width));
  plot.dots(time.places, outside, std::ssize(data) > size.width * 2 / 7 ? "dots c5" : "marks c5");
  return plot.svg();
}

std::string pit_chart(const Predictive& table, std::size_t column) {
  constexpr std::size_t bins = 10;
  Values heights(bins);
  double expected = 0;
  for (const double pit : table.over_time(&Predicted::pit, column)) {
    if (!(pit >= 0 && pit <= 1)) continue;
    ++heights[std::min(static_cast<std::size_t>(pit * bins), bins - 1)];
    expected += 1.0 / bins;
  }
  if (expected == 0) return "";
  Values edges = counting(bins + 1, 0);
  for (double& edge : edges) edge /= bins;
  const double margin = 2 * std::sqrt(expected * (1 - 1.0 / bins));
  Plot plot("PIT of " + table.names[column], {400, 200}, Axis::numbered({0, 1}),
            Axis::numbered({0, 1.05 * std::max(expected + margin, std::ranges::max(heights))}));
  plot.bars(edges, heights, "c0");
  for (const double level : {expected - margin, expected + margin}) {
    if (level > 0) plot.line({0, 1}, {level, level}, "limit");
  }
  return plot.svg();
}

namespace {

/// Simulation cannot tell the far tails apart, so there it goes by the distance from the band. A
/// label has no tails, and goes by its score.
std::pair<double, double> surprise_of(const Predicted& line, bool numeric) {
  if (!numeric) return {-line.log_score, 0};
  const double reach = std::abs((line.observed > line.q50 ? line.q95 : line.q05) - line.q50);
  const double nearest = line.nearest_to(line.q50);
  const double distance = std::abs(nearest - line.q50) / (reach > 0 ? reach : 1);
  // The PIT of a range that meets the band is far out only by chance.
  const bool usual = line.is_censored() && nearest >= line.q05 && nearest <= line.q95;
  return {usual ? 0 : std::min(std::abs(line.pit - 0.5), 0.49), distance};
}

std::string worst_rows(const Predictive& table, View<const char* const> labels, bool numeric) {
  constexpr std::size_t most_rows = 6;
  std::vector<std::pair<std::pair<double, double>, std::size_t>> ranked;
  for (std::size_t k = 0; k < table.lines.size(); ++k) {
    const auto [first, second] = surprise_of(table.lines[k], numeric);
    if (!std::isnan(first) && !std::isnan(second)) ranked.push_back({{-first, -second}, k});
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(ranked.size(), most_rows));
  std::vector<std::vector<std::string>> rows = {
      {"fits worst", "", "observed", numeric ? "90% band" : "", "PIT", "log score"}};
  for (const auto& [surprise, k] : ranked) {
    const Predicted& line = table.lines[k];
    const bool label = line.observed >= 0 && line.observed < static_cast<double>(labels.size());
    rows.push_back({table.times[k / table.names.size()], table.names[k % table.names.size()],
                    label ? labels[static_cast<std::size_t>(line.observed)]
                          : fmt::format("{}{:.6g}", censoring_sign(line.censoring), line.observed),
                    numeric ? fmt::format("{:.5g} to {:.5g}", line.q05, line.q95) : "",
                    fmt::format("{:.3f}", line.pit), fmt::format("{:.1f}", line.log_score)});
  }
  return html_table(rows);
}

/// The data, and then the simulations, on one scale unless that would flatten the data.
std::string series_charts(const Predictive& table, std::size_t column, const TimeAxis& time) {
  constexpr std::size_t most_series = 3;
  std::vector<Values> all = {table.over_time(&Predicted::observed, column)};
  Range shared = Range().include(all[0]);
  const double span = shared.high - shared.low;
  for (std::size_t k = 0; k < std::min(table.series.size(), most_series); ++k) {
    Values& values = all.emplace_back();
    for (std::size_t line = column; line < table.lines.size(); line += table.names.size())
      values.push_back(table.series[k][line]);
    shared.include(values);
  }
  std::string html;
  for (std::size_t k = 0; k < all.size() && all.size() > 1; ++k) {
    const Range range = shared.high - shared.low <= 10 * span ? shared : Range().include(all[k]);
    Plot plot(table.names[column] + (k == 0 ? ": the data" : fmt::format(": simulation {}", k)),
              {525, 140}, time.axis, Axis::numbered(range.padded(0.03), 3));
    plot.line(time.places, all[k], k == 0 ? "trace data" : "trace c0");
    html += plot.svg();
  }
  return html;
}

}  // namespace

std::string predictive_view(const Predictive& table, const ReadyJob* job) {
  if (table.lines.empty()) return "";
  const bool numeric = job == nullptr || job->is_numeric();
  const std::size_t shown = std::min(table.names.size(), most_observations);
  const TimeAxis short_time(table.times, 4);
  std::string bands;
  std::string pits;
  std::string simulations;
  for (std::size_t column = 0; column < shown; ++column) {
    pits += pit_chart(table, column);
    if (!numeric) continue;
    bands +=
        band_chart(table, column, table.names[column] + ", over its one-step bands", {1060, 210});
    simulations += series_charts(table, column, short_time);
  }
  const auto labels = job == nullptr ? View<const char* const>() : job->problem().data->labels;
  return section(
             "Does the model fit?",
             "Each row is predicted from the rows before it. About one value in ten should fall "
             "outside its 90% band (orange). The PIT is the predicted chance of a lower value, and "
             "its bars should mostly stay between the dashed lines: a U means too little noise, a "
             "hump "
             "too much, and a slope a bias." +
                 std::string(table.has_censoring()
                                 ? " A censored value is drawn at its bound, and is orange only if "
                                   "its whole range misses the band."
                                 : "") +
                 shown_of(shown, table.names.size()),
             fmt::format(R"({}<div class="beside">{}{}</div>)", bands, pits,
                         worst_rows(table, labels, numeric))) +
         (shown < table.names.size() ? fit_by_column(table, numeric) : "") +
         section("Simulations from the fitted model",
                 "They start where the data do. If the data are easy to pick out, the model lacks "
                 "whatever gives them away.",
                 simulations);
}

}  // namespace plait::analyses
