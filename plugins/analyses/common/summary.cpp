#include "summary.hpp"

#include <numeric>

namespace plait::analyses {

Summary::Summary(FinishedRun& run) {
  const Options stored = run.summary();
  for (const Options& warning : stored["warnings"].items())
    messages.warnings.push_back(warning.text());
  for (const char* name : keys_of(stored["notes"]))
    messages.note(name, stored["notes"][name].text());
  for (const Options& table : stored["tables"].items()) tables.push_back(table.text());
  for (const Options& unit : stored["units"].items()) units.push_back(unit.text());
  labels = units;
  if (const auto names = keys_of(stored["dimensions"]); units.empty() && !names.empty()) {
    dimension = names[0];
    for (const Options& label : stored["dimensions"][names[0]].items())
      labels.push_back(label.text());
  }
  for (const Options& name : stored["derived"].items()) derived.push_back(name.text());
  seconds = stored["seconds"].number_or(not_a_number);
  independent = stored["independent"].flag();
  complete = stored["complete"].flag();
  search = SearchResults::read(stored);
  populations = static_cast<std::size_t>(stored["populations"].number_or(0));
  if (const Options given = stored["log_evidence"]; given.given())
    log_evidence = {given["estimate"].number_or(not_a_number), given["se"].number_or(not_a_number),
                    given["flat_start"].given()};
}

bool is_profile(const FinishedRun& run) {
  std::error_code absent;
  return fs::exists(fs::path(run.folder()) / "checkpoints/profile.json", absent);
}

bool is_backtest(const FinishedRun& run) {
  std::error_code absent;
  return fs::exists(fs::path(run.folder()) / "checkpoints/backtest.json", absent);
}

Summary finished_summary(FinishedRun& run) {
  if (fs::exists(fs::path(run.folder()) / "summary.json")) {
    if (Summary summary(run); summary.complete) return summary;
  }
  fail_at(run.folder(), "this run is not finished. `plait resume` finishes it.");
}

void require_draws(FinishedRun& run) {
  if (count_rows(run.draws()) == 0)
    throw InputError((fs::path(run.folder()) / "draws.csv").string() + " has no draws.");
}

std::size_t count_rows(const RunDraws& draws) {
  return std::reduce(draws.lengths.begin(), draws.lengths.end());
}

Chains chains_of(const DrawnVariable& variable) {
  Chains chains;
  for (const View<const double> chain : variable.chains)
    chains.emplace_back(chain.begin(), chain.end());
  return chains;
}

}  // namespace plait::analyses
