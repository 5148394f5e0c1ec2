// The charts of `draws.csv`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "../../common/trajectories.hpp"
#include "plait/abi/draft/prior_structure.hpp"
#include "plait/abi/prior.hpp"
#include "views.hpp"

namespace plait::analyses {
namespace {

constexpr std::size_t most_chains = 8;
constexpr std::size_t few_labels = 6;

/// The places of the results among the variables; or of all of them, if none is a result. Of a
/// parameter that each unit or many labels have, there is only the one whose draws are least
/// precise.
std::vector<std::size_t> results_of(const Outputs& outputs) {
  const View<const DrawnVariable> variables = outputs.draws.variables;
  std::vector<std::size_t> places;
  for (const bool wanted : {true, false}) {
    for (std::size_t k = 0; k < variables.size(); ++k) {
      if (variables[k].result == wanted) places.push_back(k);
    }
    if (!places.empty()) break;
  }
  for (const OverUnits& parameter : parameters_over_units(variables, outputs.summary.labels)) {
    if (outputs.summary.units.empty() && parameter.lines.size() <= few_labels) continue;
    const std::size_t worst = std::ranges::min(
        parameter.lines, {}, [&](std::size_t k) { return variables[k].diagnostics.ess_bulk; });
    std::erase_if(places, [&](std::size_t k) {
      return k != worst && std::ranges::binary_search(parameter.lines, k);
    });
  }
  return places;
}

Range range_of(const Chains& chains) {
  Range range;
  for (const Values& chain : chains) range.include(chain);
  return range;
}

std::size_t longest(const Chains& chains) {
  std::size_t length = 0;
  for (const Values& chain : chains) length = std::max(length, chain.size());
  return length;
}

std::string trace(const std::string& name, const Chains& chains, double first = 1) {
  const Values draws = counting(longest(chains), first);
  Plot plot(name, {440, 170}, Axis::numbered(Range().include(draws)),
            Axis::numbered(range_of(chains).padded(0.03)));
  for (std::size_t k = 0; k < std::min(chains.size(), most_chains); ++k) {
    plot.line(draws, chains[k], "trace " + colour(k));
  }
  return plot.svg();
}

/// Whole numbers get bins of whole width, centred on them.
Values bin_edges(const Chains& chains) {
  const Range range = range_of(chains);
  const auto is_whole = [](const Values& chain) {
    return std::all_of(chain.begin(), chain.end(), [](double value) {
      return std::abs(value) < 1e9 && value == std::floor(value);
    });
  };
  const bool whole = std::all_of(chains.begin(), chains.end(), is_whole);
  const auto [low, high] = whole ? Range{range.low - 0.5, range.high + 0.5} : range.padded(0);
  const double usual = std::clamp(
      std::round(std::sqrt(static_cast<double>(chains.size() * longest(chains)))), 8.0, 40.0);
  const double width = whole ? std::ceil((high - low) / 40) : (high - low) / usual;
  Values edges =
      counting(static_cast<std::size_t>(whole ? std::ceil((high - low) / width) : usual) + 1, 0);
  for (double& edge : edges) edge = low + edge * width;
  return edges;
}

/// The prior's density at evenly spaced points, from its distribution function. Empty if the
/// variable is no parameter, or its prior has none.
Values prior_density(const Prior* prior, const std::string& name, const Values& points) {
  const View<const PriorTerm> terms = prior == nullptr ? View<const PriorTerm>() : prior->terms();
  Values density;
  for (std::size_t term = 0; term < terms.size(); ++term) {
    if (terms[term].name != name || !terms[term].proper) continue;
    const auto* const structure = find<PriorStructure>(*prior);
    if (structure != nullptr && !structure->parents(term).empty()) continue;
    const auto below = [&](double x) {
      return x <= terms[term].lower ? 0 : x >= terms[term].upper ? 1 : prior->cdf(term, x);
    };
    const double step = points[1] - points[0];
    try {
      for (const double x : points)
        density.push_back((below(x + step / 2) - below(x - step / 2)) / step);
    } catch (const std::exception&) {
      return {};
    }
  }
  return density;
}

std::string histogram(const std::string& title, const std::string& name, const Chains& chains,
                      const Prior* prior) {
  constexpr std::size_t prior_points = 100;
  const Values edges = bin_edges(chains);
  const double width = edges[1] - edges[0];
  Values heights(edges.size() - 1);
  double count = 0;
  for (const Values& chain : chains) {
    for (const double value : chain) {
      if (!std::isfinite(value)) continue;
      ++heights[static_cast<std::size_t>(
          std::clamp((value - edges[0]) / width, 0.0, static_cast<double>(heights.size() - 1)))];
      ++count;
    }
  }
  for (double& height : heights) height /= std::max(count, 1.0) * width;
  const Range across = Range{edges.front(), edges.back()}.padded(0.1);
  Values points = counting(prior_points, 0.5);
  for (double& x : points) x = across.low + x / prior_points * (across.high - across.low);
  const Values density = prior_density(prior, name, points);
  // A prior with a pole must not flatten the bars.
  const double tallest = Range().include(heights).high;
  const double top = 1.05 * std::clamp(Range().include(density).high, tallest, 2 * tallest);
  Plot plot(title, {320, 170}, Axis::numbered(across, 3.5), Axis::numbered({0, top}, 3));
  plot.bars(edges, heights, "c0");
  plot.line(points, density, "prior");
  return plot.svg();
}

/// Out to where the effective sample size says that they have died away.
std::string autocorrelation(const Chains& chains, const Diagnostics& diagnostics) {
  constexpr std::size_t most_used = 1 << 15;
  const auto length = static_cast<double>(longest(chains));
  const double time = length * static_cast<double>(chains.size()) / diagnostics.ess_bulk;
  const auto lags =
      static_cast<std::size_t>(std::fmin(std::fmax(4 * time, 20), std::max(length / 2, 1.0)));
  Plot plot("autocorrelation", {300, 170}, Axis::numbered({0, static_cast<double>(lags)}, 3.5),
            Axis::numbered({-0.25, 1}, 3));
  for (std::size_t k = 0; k < std::min(chains.size(), most_chains); ++k) {
    if (chains[k].size() < 2) continue;
    const std::size_t used = std::min(chains[k].size(), std::max(most_used, 100 * lags));
    Values values = autocovariances({chains[k].data(), chains[k].data() + used});
    values.resize(std::min(values.size(), lags + 1));
    const double variance = values[0];
    for (double& value : values) value /= variance;
    plot.line(counting(values.size(), 0), values, colour(k));
  }
  return plot.svg();
}

/// The draws whose trajectories diverged.
Values where_divergent(const Chains& chains, const Trajectories& trajectories) {
  Values values;
  for (std::size_t chain = 0; chain < chains.size(); ++chain) {
    for (std::size_t k = 0; k < chains[chain].size(); ++k) {
      if (trajectories.divergences->chains[chain][k] == 1) values.push_back(chains[chain][k]);
    }
  }
  return values;
}

std::string scatter(const Outputs& outputs, const Trajectories& trajectories, std::size_t first,
                    std::size_t second) {
  constexpr std::size_t most_marks = 200;
  constexpr std::size_t most_dots = 1200;
  const Chains x = chains_of(outputs.draws.variables[first]);
  const Chains y = chains_of(outputs.draws.variables[second]);
  Plot plot(fmt::format("{} against {}", outputs.draws.variables[second].name,
                        outputs.draws.variables[first].name),
            {265, 235}, Axis::numbered(range_of(x).padded(0.03), 3),
            Axis::numbered(range_of(y).padded(0.03)));
  const std::size_t chains = std::min(x.size(), most_chains);
  for (std::size_t k = 0; k < chains; ++k)
    plot.dots(x[k], y[k], "dots " + colour(k), most_dots / chains);
  if (trajectories.divergent > 0) {
    plot.dots(where_divergent(x, trajectories), where_divergent(y, trajectories), "marks data",
              most_marks);
  }
  return plot.svg();
}

}  // namespace

std::string variables_view(const Outputs& outputs, const Prior* prior) {
  constexpr std::size_t most_variables = 24;
  const Summary& summary = outputs.summary;
  const std::vector<std::size_t> results = results_of(outputs);
  std::string html;
  for (std::size_t k = 0; k < std::min(results.size(), most_variables); ++k) {
    const DrawnVariable& variable = outputs.draws.variables[results[k]];
    const Chains chains = chains_of(variable);
    html +=
        summary.independent || summary.populations > 0
            ? histogram(variable.name, variable.name, chains, summary.independent ? nullptr : prior)
            : fmt::format("<div class=\"row\">{}{}{}</div>\n", trace(variable.name, chains),
                          histogram("density", variable.name, chains, prior),
                          autocorrelation(chains, variable.diagnostics));
  }
  const std::string cut = shown_of(most_variables, results.size());
  if (summary.independent)
    return section("Replicates", "The density of each result over the replicates." + cut, html);
  if (summary.populations > 0)
    return section("Posterior", "The dashed line is the prior, where it has a density." + cut,
                   html);
  return section("Chains",
                 fmt::format("Each chain has a colour, up to {} of them. Traces should overlap, "
                             "and neither drift nor stick. "
                             "The dashed line is the prior, where it has a density.{}",
                             most_chains, cut),
                 html);
}

std::string traces_view(const RunDraws& draws, const SearchResults& search) {
  constexpr std::size_t most_variables = 30;
  std::string html;
  std::vector<std::string> names;
  for (const DrawnVariable& variable : draws.variables) names.emplace_back(variable.name);
  for (const std::size_t k : spread_over_arrays(names, most_variables)) {
    const Chains whole = chains_of(draws.variables[k]);
    const std::size_t skipped = longest(whole) / 4;
    Chains late = whole;
    for (std::size_t start = 0; start < late.size(); ++start) {
      const bool strayed = search.maximum && start < search.starts.size() && !search.agrees(start);
      Values& chain = late[start];
      const std::size_t hidden = strayed ? chain.size() : std::min(skipped, chain.size());
      chain.erase(chain.begin(), chain.begin() + static_cast<std::ptrdiff_t>(hidden));
    }
    const std::string name = draws.variables[k].name;
    html += fmt::format(
        "<div class=\"row\">{}{}</div>\n", trace(name, whole),
        trace(name + ", after the first quarter", late, static_cast<double>(skipped + 1)));
  }
  return section(
      "Traces",
      fmt::format("Each start has a colour, up to {} of them. The right-hand plots leave out any "
                  "that ended below the best. Traces should level off. "
                  "Those that end apart at one height lie on a ridge, or at equal peaks.{}",
                  most_chains, shown_of(most_variables, draws.variables.size())),
      html);
}

std::string pairs_view(const Outputs& outputs) {
  constexpr std::size_t most_variables = 6;
  std::vector<std::size_t> results = results_of(outputs);
  // A function of a parameter would lie on a ridge that says nothing of the data.
  std::erase_if(results, [&](std::size_t k) {
    return contains(outputs.summary.derived, outputs.draws.variables[k].name);
  });
  if (outputs.summary.independent || results.empty() || !outputs.draws.variables[results[0]].result)
    return "";
  const Trajectories trajectories(outputs.draws);
  const std::string legend =
      trajectories.divergent > 0 ? " Black dots are draws whose trajectories diverged." : "";
  std::string html;
  for (std::size_t second = 1; second < std::min(results.size(), most_variables); ++second) {
    for (std::size_t first = 0; first < second; ++first)
      html += scatter(outputs, trajectories, results[first], results[second]);
  }
  return section("Pairs",
                 "A narrow ridge means that the data fix a combination of two parameters, but not "
                 "each alone." +
                     legend + shown_of(most_variables, results.size()),
                 html);
}

}  // namespace plait::analyses
