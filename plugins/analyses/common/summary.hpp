// What `summary.json` says of a run, with what these analyses add to it.
#pragma once

#include "estimate.hpp"
#include "evidence.hpp"
#include "plait/toolkit/analysis/convergence.hpp"

namespace plait::analyses {

struct Summary {
  Summary() = default;
  /// Throws `InputError`.
  explicit Summary(FinishedRun& run);

  Messages messages;
  double seconds = not_a_number;
  bool independent = false;  ///< Whether the rows are replicates, not a Markov chain.
  bool complete = true;
  std::vector<std::string> tables;      ///< The sampler's own CSV files, without their ending.
  std::optional<SearchResults> search;  ///< Of a search for a maximum, whose rows are no sample.
  std::size_t populations = 0;          ///< In each chain, if it has any.
  std::optional<LogEvidence> log_evidence;
  std::vector<std::string> units;   ///< The labels of a panel.
  std::string dimension;            ///< The model's longest, if it has any and the run is no panel.
  std::vector<std::string> labels;  ///< Those of that dimension, or else the units.
  std::vector<std::string> derived;  ///< The columns that are quantities of parameters.
};

bool is_profile(const FinishedRun& run);
bool is_backtest(const FinishedRun& run);

/// Throws `InputError` unless the run is finished.
Summary finished_summary(FinishedRun& run);

void require_draws(FinishedRun& run);
std::size_t count_rows(const RunDraws& draws);
Chains chains_of(const DrawnVariable& variable);

}  // namespace plait::analyses
