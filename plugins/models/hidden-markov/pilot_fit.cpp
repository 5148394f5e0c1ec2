#include "pilot_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace plait::hidden_markov {
namespace {

/// Scales the values to sum to 1, and returns their sum before that.
double normalise(double* values, std::size_t count) {
  const double total = std::accumulate(values, values + count, 0.0);
  for (std::size_t k = 0; k < count; ++k) values[k] /= total;
  return total;
}

class BaumWelch {
 public:
  /// At the start, the rows are sorted by their scores and shared out evenly among the states.
  BaumWelch(const Emission& emission, View<const Row> rows, const std::vector<double>& scores)
      : emission_(emission),
        rows_(rows),
        labels_(emission.labels()),
        shares_(rows.size() * labels_, 0.01 / static_cast<double>(labels_)),
        densities_(shares_.size()),
        moves_(labels_ * labels_, 0.1 / static_cast<double>(labels_)),
        fit_{.values = std::vector<double>(2 * emission.size())} {
    std::vector<std::size_t> ranked(rows.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    std::ranges::stable_sort(ranked, {}, [&](std::size_t row) { return scores[row]; });
    for (std::size_t k = 0; k < ranked.size(); ++k)
      shares_[ranked[k] * labels_ + k * labels_ / ranked.size()] += 0.99;
    for (std::size_t i = 0; i < labels_; ++i) moves_[i * (labels_ + 1)] += 0.9;
  }

  PilotFit run() {
    constexpr int most_steps = 60;
    for (int step = 0; step < most_steps; ++step) {
      emission_.estimate(rows_, shares_.data(), fit_.values.data());
      for (std::size_t k = 0; k < emission_.size(); ++k)
        fit_.values[emission_.size() + k] = std::log(std::abs(fit_.values[k]));
      const double before = std::exchange(fit_.log_likelihood, filter());
      smooth();
      if (step > 10 && !(std::abs(fit_.log_likelihood - before) > 0.01)) break;
    }
    fit_.sure_rows.assign(labels_, 0);
    for (std::size_t k = 0; k < shares_.size(); ++k)
      fit_.sure_rows[k % labels_] += shares_[k] * std::max(2 * shares_[k] - 1, 0.0);
    return fit_;
  }

 private:
  double predicted(const double* before, std::size_t label) const {
    double sum = 0;
    for (std::size_t i = 0; i < labels_; ++i) sum += before[i] * moves_[i * labels_ + label];
    return sum;
  }

  /// Leaves the filtered probabilities in `shares_`, and returns the log-likelihood.
  double filter() {
    emission_.log_densities(fit_.values.data(), rows_, densities_.data());
    double log_likelihood = 0;
    for (std::size_t t = 0; t < rows_.size(); ++t) {
      const double* const logs = &densities_[t * labels_];
      const double top = *std::max_element(logs, logs + labels_);
      double* const now = &shares_[t * labels_];
      for (std::size_t j = 0; j < labels_; ++j)
        now[j] = std::exp(logs[j] - top) * (t == 0 ? 1 : predicted(now - labels_, j));
      log_likelihood += top + std::log(normalise(now, labels_));
    }
    return log_likelihood;
  }

  /// Turns them into smoothed ones, and estimates the transition matrix.
  void smooth() {
    std::vector<double> counts(moves_.size(), 0.01);
    std::vector<double> ratios(labels_);
    for (std::size_t t = rows_.size() - 1; t > 0; --t) {
      double* const before = &shares_[(t - 1) * labels_];
      for (std::size_t j = 0; j < labels_; ++j)
        ratios[j] = shares_[t * labels_ + j] / predicted(before, j);
      for (std::size_t i = 0; i < labels_; ++i) {
        const double filtered = std::exchange(before[i], 0);
        for (std::size_t j = 0; j < labels_; ++j) {
          const double both = filtered * moves_[i * labels_ + j] * ratios[j];
          counts[i * labels_ + j] += both;
          before[i] += both;
        }
      }
    }
    for (std::size_t i = 0; i < labels_; ++i) normalise(&counts[i * labels_], labels_);
    moves_ = counts;
  }

  const Emission& emission_;
  View<const Row> rows_;
  std::size_t labels_;
  std::vector<double> shares_;  ///< The probability of each state, row after row.
  std::vector<double> densities_;
  std::vector<double> moves_;
  PilotFit fit_;
};

/// States may differ in level, in spread, or in when they occur. Each gives a way to start.
std::vector<std::vector<double>> starting_scores(View<const Row> rows) {
  std::vector<double> levels(rows.size());
  std::ranges::transform(rows, levels.begin(), [](const Row& row) { return row.y[0]; });
  std::vector<double> swings(rows.size());
  for (std::size_t t = 0; t < rows.size(); ++t) {
    if (t > 0) swings[t] += std::abs(levels[t] - levels[t - 1]);
    if (t + 1 < rows.size()) swings[t] += std::abs(levels[t] - levels[t + 1]);
  }
  std::vector<double> times(rows.size());
  std::iota(times.begin(), times.end(), 0.0);
  return {levels, swings, times};
}

}  // namespace

std::optional<PilotFit> fit_pilot(const Emission& emission, View<const Row> rows) {
  constexpr std::size_t most_labels = 10;
  constexpr std::size_t most_cells = 20'000;
  const std::size_t labels = emission.labels();
  if (labels > most_labels) return std::nullopt;
  std::vector<Row> observed;
  for (const Row& row : rows) {
    if (row.observed && observed.size() * labels < most_cells) observed.push_back(row);
  }
  if (observed.size() < 4 * labels) return std::nullopt;
  std::optional<PilotFit> best;
  for (const std::vector<double>& scores : starting_scores(observed)) {
    PilotFit fit = BaumWelch(emission, observed, scores).run();
    if (fit.log_likelihood > (best ? best->log_likelihood : -infinity)) best = std::move(fit);
  }
  return best;
}

}  // namespace plait::hidden_markov
