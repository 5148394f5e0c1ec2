// The charts of a panel's units, and of the labels of a dimension.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "views.hpp"

namespace plait::analyses {
namespace {

/// Where each unit's times begin in a table, and how many there are.
struct UnitSpan {
  std::string label;
  std::size_t first = 0;
  std::size_t count = 0;
};

std::vector<UnitSpan> spans_of(const std::vector<std::string>& units) {
  std::vector<UnitSpan> spans;
  for (std::size_t row = 0; row < units.size(); ++row) {
    if (spans.empty() || spans.back().label != units[row]) spans.push_back({units[row], row, 0});
    ++spans.back().count;
  }
  return spans;
}

/// Few units get the whole width.
Plot::Size size_for(std::size_t units) {
  return units <= 4 ? Plot::Size{1060, 170} : Plot::Size{265, 125};
}

/// Each unit's median and 90% interval, in order of the medians.
std::string caterpillar(const Outputs& outputs, const OverUnits& parameter) {
  constexpr std::size_t most_labels = 8;
  const auto of = [&](std::size_t k) {
    return outputs.draws.variables[parameter.lines[k]].diagnostics;
  };
  std::vector<std::size_t> order;
  for (std::size_t k = 0; k < parameter.lines.size(); ++k) {
    if (std::isfinite(of(k).q05 + of(k).q95)) order.push_back(k);
  }
  if (order.empty()) return "";
  std::ranges::sort(order, {}, [&](std::size_t k) { return of(k).q50; });
  Axis across = {{0.5, static_cast<double>(order.size()) + 0.5}, {}};
  const std::size_t spacing = (order.size() + most_labels - 1) / most_labels;
  Values medians;
  Values low;
  Values high;
  for (const std::size_t k : order) {
    if (medians.size() % spacing == spacing / 2)
      across.ticks.push_back(
          {static_cast<double>(medians.size() + 1), outputs.summary.labels[parameter.units[k]]});
    medians.push_back(of(k).q50);
    low.push_back(of(k).q05);
    high.push_back(of(k).q95);
  }
  Plot plot(parameter.name, {1060, 190}, across,
            Axis::numbered(Range().include(low).include(high).padded(0.03)));
  plot.intervals(counting(order.size()), low, high, "trace c0");
  plot.dots(counting(order.size()), medians, "marks c0");
  return plot.svg();
}

/// How a unit's observations lie in their bands.
struct UnitFit {
  UnitSpan span;
  double count = 0;
  double outside = 0;
  double above = 0;
  double score = 0;

  UnitFit(UnitSpan where, const Values& pits, const Values& scores) : span(std::move(where)) {
    for (std::size_t k = 0; k < pits.size(); ++k) add(pits[k], scores[k]);
  }

  UnitFit(UnitSpan where, const Predictive& table) : span(std::move(where)) {
    for (const Predicted& line : table.slice(span.first, span.count).lines)
      add(line.pit, line.log_score);
  }

  void add(double pit, double log_score) {
    if (std::isnan(pit)) return;
    ++count;
    outside += std::abs(pit - 0.5) > 0.45 ? 1 : 0;
    above += pit > 0.5 ? 1 : 0;
    score += log_score;
  }

  /// The larger of the two counts' distances from what is expected, in standard errors.
  double surprise() const {
    return std::max((outside - 0.1 * count) / 0.3, std::abs(above - 0.5 * count) / 0.5) /
           std::sqrt(std::max(count, 1.0));
  }
};

constexpr std::size_t most_fit_charts = 100;

std::string worst_fits(const std::vector<UnitFit>& fits) {
  constexpr std::size_t most_listed = 6;
  std::vector<std::vector<std::string>> rows = {
      {"fits worst", "values", "outside 90% band", "above median", "mean log score"}};
  for (std::size_t k = 0; k < std::min(fits.size(), most_listed); ++k) {
    const UnitFit& fit = fits[k];
    rows.push_back({fit.span.label, fmt::format("{}", fit.count), fmt::format("{}", fit.outside),
                    fmt::format("{}", fit.above), figure_cell(fit.score / fit.count, ".2f")});
  }
  return html_table(rows);
}

std::string fit_by_unit(const Predictive& table, bool numeric) {
  constexpr std::size_t most_columns = 4;
  std::vector<UnitFit> fits;
  for (const UnitSpan& span : spans_of(table.units)) fits.emplace_back(span, table);
  if (fits.empty()) return "";
  std::ranges::stable_sort(fits, std::greater(), &UnitFit::surprise);
  std::string charts;
  const std::size_t columns = std::min(table.names.size(), most_columns);
  const std::size_t shown = std::min(fits.size(), most_fit_charts / columns);
  for (std::size_t k = 0; k < shown; ++k) {
    const UnitFit& fit = fits[k];
    for (std::size_t column = 0; numeric && column < columns; ++column) {
      charts += band_chart(table.slice(fit.span.first, fit.span.count), column,
                           fit.span.label + ": " + table.names[column], size_for(fits.size()));
    }
  }
  std::string pits;
  for (std::size_t column = 0; column < columns; ++column) pits += pit_chart(table, column);
  return section(
      "Does the model fit?",
      "Each row is predicted from its unit's rows before it. About one value in ten "
      "should fall outside its 90% band (orange), and the PIT's bars should mostly stay "
      "between the dashed lines. The units that fit worst come first." +
          shown_of(shown, fits.size()),
      fmt::format(R"(<div class="beside">{}{}</div>{})", pits, worst_fits(fits), charts));
}

std::string states_by_unit(const States& states) {
  constexpr std::size_t most_charts = 200;
  const std::vector<UnitSpan> spans = spans_of(states.units);
  if (spans.empty()) return "";
  const std::size_t units = std::min(spans.size(), most_charts);
  const std::size_t shown = std::min(states.names.size(), most_charts / units);
  std::string html;
  for (std::size_t state = 0; state < shown; ++state) {
    for (std::size_t k = 0; k < units; ++k) {
      html += state_chart(states.slice(spans[k].first, spans[k].count), state, {},
                          spans[k].label + ": " + states.names[state], size_for(spans.size()));
    }
  }
  return section("States by unit",
                 "The mean, and a band from the 5% to the 95% point." +
                     shown_of(shown * units, states.names.size() * spans.size()),
                 html);
}

}  // namespace

std::string parameters_by_label(const Outputs& outputs) {
  constexpr std::size_t most_parameters = 12;
  if (outputs.summary.search) return "";
  const std::vector<OverUnits> parameters =
      parameters_over_units(outputs.draws.variables, outputs.summary.labels);
  const std::string kind = outputs.summary.dimension.empty() ? "unit" : outputs.summary.dimension;
  std::string html;
  for (std::size_t k = 0; k < std::min(parameters.size(), most_parameters); ++k)
    html += caterpillar(outputs, parameters[k]);
  return section("Parameters by " + escape(kind),
                 "Each " + escape(kind) + "'s median and 90% interval, in order." +
                     shown_of(most_parameters, parameters.size()),
                 html);
}

std::string fit_by_column(const Predictive& table, bool numeric) {
  std::vector<UnitFit> fits;
  fits.reserve(table.names.size());
  for (std::size_t column = 0; column < table.names.size(); ++column)
    fits.emplace_back(UnitSpan{table.names[column], column},
                      table.over_time(&Predicted::pit, column),
                      table.over_time(&Predicted::log_score, column));
  std::ranges::stable_sort(fits, std::greater(), &UnitFit::surprise);
  std::string charts;
  for (std::size_t k = 0; numeric && k < std::min(fits.size(), most_fit_charts); ++k)
    charts += band_chart(table, fits[k].span.first, fits[k].span.label, size_for(fits.size()));
  return section("The fit of each observation",
                 "Each over its one-step 90% bands. Those that fit worst come first." +
                     shown_of(most_fit_charts, fits.size()),
                 worst_fits(fits) + charts);
}

std::vector<std::size_t> spread_over_arrays(const std::vector<std::string>& names,
                                            std::size_t most) {
  std::map<std::string, std::size_t> seen;
  std::vector<std::size_t> turns;
  std::vector<std::size_t> places;
  for (const std::string& name : names) {
    places.push_back(turns.size());
    turns.push_back(seen[name.substr(0, name.find('['))]++);
  }
  std::ranges::stable_sort(places, {}, [&](std::size_t k) { return turns[k]; });
  places.resize(std::min(most, places.size()));
  std::ranges::sort(places);
  return places;
}

std::string units_view(const Outputs& outputs, const ReadyJob* job) {
  return parameters_by_label(outputs) +
         fit_by_unit(outputs.predictive, job == nullptr || job->is_numeric()) +
         states_by_unit(outputs.states);
}

}  // namespace plait::analyses
