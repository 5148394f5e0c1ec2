// One-step predictions: each row's observations given the rows before it, averaged over draws of
// the parameters. They are exact where the filter says that they are normal. Otherwise they are
// simulated, which serves any model that can draw its observations.
#pragma once

#include <optional>

#include "../common/parameter_sample.hpp"
#include "../common/predictive.hpp"

namespace plait::analyses {

inline constexpr std::size_t fewest_particles = 256;

struct Prediction {
  Predictive table;
  /// For each line, how far the observation lies beyond the furthest simulated value, in units of
  /// that value's distance from their median. 0 for one among them, and negative below them. An
  /// exact law's quantiles at 0.001 and 0.999 stand for the furthest values.
  std::vector<double> overshoots;
  /// Whether the weight of most rows fell on a few particles, so that the predictions are rough.
  bool degenerate = false;
  /// The row by which every pass had lost all its particles, if they all did.
  std::optional<std::size_t> lost;
  std::size_t scored_together = 1;  ///< The most columns that share a row's log score.
  std::size_t series_checked = 1;   ///< This one and the other units of its panel.
  std::size_t particles = 0;        ///< As many as its filter came to have.
};

/// There is none if the model cannot simulate, or no filter fits it. Of a long series, it predicts
/// only the first rows. So many `units` share its time and memory. It throws what the model throws.
std::optional<Prediction> predict_rows(const ReadyJob& job, const ParameterSample& sample,
                                       std::size_t units);

}  // namespace plait::analyses
