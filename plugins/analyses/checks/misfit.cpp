#include "misfit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lost_particles.hpp"
#include "plait/math/normal_quantile.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::analyses {
namespace {

/// The log of the odds against a false alarm that each test is given, shared among the columns and
/// the units.
double log_odds_needed(const Prediction& prediction) {
  return std::log(1000 *
                  static_cast<double>(prediction.table.names.size() * prediction.series_checked));
}

/// What is wrong with the PIT values of one column, or empty.
std::string fault_of_pits(const std::vector<double>& pits, double log_odds) {
  const auto count = static_cast<double>(pits.size());
  const auto share_in = [&](double low, double high) {
    const auto inside = [=](double pit) { return pit > low && pit <= high; };
    return static_cast<double>(std::ranges::count_if(pits, inside)) / count;
  };
  // By Chernoff's bound on the tail of a binomial count.
  const auto exceeds = [&](double share, double expected, double least) {
    const double rest = share < 1 ? (1 - share) * std::log((1 - share) / (1 - expected)) : 0;
    return share > least && count * (share * std::log(share / expected) + rest) > log_odds;
  };
  const double above = share_in(0.5, 1);
  const double one_sided = std::max(above, 1 - above);
  const double central = share_in(0.25, 0.75);
  const bool too_wide = exceeds(central, 0.5, 0.75);
  // In bands that are far too wide, the side of the median means little.
  if (exceeds(one_sided, 0.5, 0.7) && !(too_wide && central >= one_sided)) {
    return fmt::format("{:.0f}% of its values lie {} their predicted medians", 100 * one_sided,
                       above > 0.5 ? "above" : "below");
  }
  if (const double outside = 1 - share_in(0.05, 0.95); exceeds(outside, 0.1, 0.2)) {
    return fmt::format(
        "{:.0f}% of its values lie outside their 90% bands, so the model has too little noise",
        100 * outside);
  }
  if (too_wide) {
    return fmt::format(
        "{:.0f}% of its values lie inside their 50% bands, so the model has too much noise, "
        "perhaps to take up a few outliers",
        100 * central);
  }
  double correlation = 0;
  for (std::size_t k = 1; k < pits.size(); ++k)
    correlation += 12 * (pits[k] - 0.5) * (pits[k - 1] - 0.5) / count;
  if (std::abs(correlation) > 0.4 && count * correlation * correlation > 2 * log_odds) {
    return "each error foretells the next, so the model misses a trend, a season or a cycle";
  }
  return "";
}

std::vector<double> present(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

std::string beside_band(const ReadyJob& job, const Predictive& table, std::size_t line) {
  const Predicted& each = table.lines[line];
  return fmt::format(
      "{} is {}{} at {}, where the model predicted {:.4g} to {:.4g}",
      shorten(table.names[line % table.names.size()]), censoring_sign(each.censoring),
      observation_text(*job.problem().data, each.observed),
      place_of(job, job.first_data_row() + line / table.names.size()), each.q05, each.q95);
}

/// A line's PIT as a normal score, which goes on growing beyond the simulated values.
double normal_score(const Prediction& prediction, std::size_t line) {
  const double pit = std::clamp(prediction.table.lines[line].pit, 1e-3, 1 - 1e-3);
  return normal_quantile(pit) * (1 + std::abs(prediction.overshoots[line]));
}

/// The first line of a column whose first few values are all far to one side. A model that starts
/// in the wrong place widens its noise to reach them, which hides the fault from the first state.
std::optional<std::size_t> find_bad_start(const Prediction& prediction) {
  constexpr double first_few = 3;
  const Predictive& table = prediction.table;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    std::optional<std::size_t> first;
    double sum = 0;
    double count = 0;
    for (std::size_t line = column; line < table.lines.size() && count < first_few;
         line += table.names.size()) {
      if (std::isnan(table.lines[line].pit)) continue;
      const double score = normal_score(prediction, line);
      if (!first && std::abs(score) < 2.5) break;
      if (!first) first = line;
      sum += score;
      if (sum * sum / ++count > 2 * log_odds_needed(prediction)) return first;
    }
  }
  return std::nullopt;
}

/// Whether a line lies well beyond all that was simulated. A value that cannot be negative has
/// little room below the lowest, so there it is enough to be under half of that.
bool is_well_beyond(const Predicted& line, double overshoot) {
  if (std::abs(overshoot) > 0.5) return true;
  if (overshoot >= 0 || line.observed < 0) return false;
  const double lowest = (line.observed - overshoot * line.q50) / (1 - overshoot);
  return line.observed < lowest / 2;
}

/// The lines that lie well beyond all that was simulated, the furthest first. A model with heavy
/// tails allows that now and then, so its own density must find the row absurd too.
std::vector<std::size_t> find_outliers(const Prediction& prediction) {
  const Predictive& table = prediction.table;
  std::vector<double> scores;
  for (const Predicted& line : table.lines) {
    if (std::isfinite(line.log_score) && !line.is_censored()) scores.push_back(line.log_score);
  }
  if (scores.empty() && !table.has_censoring()) return {};
  if (scores.empty()) scores = {0};
  const auto middle = scores.begin() + std::ssize(scores) / 2;
  std::nth_element(scores.begin(), middle, scores.end());
  const auto columns = static_cast<double>(prediction.scored_together);
  const double margin = (12 + 3 * std::sqrt(columns)) / columns;
  std::vector<std::size_t> lines;
  for (std::size_t line = 0; line < table.lines.size(); ++line) {
    // The score of a censored cell alone is the log of a probability, which has no units.
    const double usual = table.lines[line].is_censored() && columns == 1 ? 0 : *middle;
    if (is_well_beyond(table.lines[line], prediction.overshoots[line]) &&
        table.lines[line].log_score < usual - margin)
      lines.push_back(line);
  }
  std::ranges::stable_sort(lines, std::greater(),
                           [&](std::size_t line) { return std::abs(prediction.overshoots[line]); });
  return lines;
}

}  // namespace

void warn_of_misfit(const ReadyJob& job, const Prediction& prediction, Messages& messages) {
  const Predictive& table = prediction.table;
  const char* const advice = prediction.degenerate ? " The filter of the checks could not follow "
                                                     "the data, which a right model can cause too."
                                                   : "";
  if (prediction.lost) {
    messages.warn(
        fmt::format("The predictive checks end at {}, where their filter lost every particle.",
                    place_of(job, *prediction.lost)));
  }
  if (job.is_numeric()) {
    const std::optional<std::size_t> start = find_bad_start(prediction);
    if (start) {
      messages.warn(fmt::format(
          "The data start far out in the model's initial law: {}. Check that row, or move or widen "
          "the law of the first state.",
          beside_band(job, table, *start)));
    }
    std::vector<std::size_t> outliers = find_outliers(prediction);
    const std::size_t width = table.names.size();
    std::erase_if(outliers,
                  [&](std::size_t line) { return start && line / width == *start / width; });
    if (!outliers.empty()) {
      messages.warn(fmt::format(
          "The model cannot explain {} of the observations. At worst, {}. Check the data, or give "
          "the model heavier tails.{}",
          outliers.size(), beside_band(job, table, outliers[0]), advice));
    }
  }
  std::vector<std::string> names;
  std::string first_fault;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    const std::vector<double> pits = present(table.over_time(&Predicted::pit, column));
    const std::string fault = pits.empty() ? "" : fault_of_pits(pits, log_odds_needed(prediction));
    if (fault.empty()) continue;
    if (names.empty()) first_fault = fault;
    names.push_back(table.names[column]);
  }
  if (names.empty()) return;
  const std::string others =
      names.size() > 1 ? " Nor does it fit " + shorten(join({names.begin() + 1, names.end()})) + "."
                       : "";
  messages.warn(fmt::format("The model does not fit {}: {}.{} The report shows its predictions.{}",
                            shorten(names[0]), first_fault, others, advice));
}

}  // namespace plait::analyses
