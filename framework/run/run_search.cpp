// The part of `Runner` for the search that the chains of a sampler share.
#include "framework/checkpoint/journal.hpp"
#include "framework/job/search_activity.hpp"
#include "framework/run/runner.hpp"
#include "framework/run/stream.hpp"
#include "plait/abi/draft/population_sampler.hpp"
#include "plait/abi/draft/shared_search.hpp"

namespace plait::host {

/// Until a chain starts, its checkpoint holds the search as far as that has come.
void Runner::run_search(RunControl& control) {
  std::vector<std::size_t> waiting;
  for (std::size_t chain = share_.rank; chain < plan_.chains; chain += share_.ranks) {
    if (!chains_[chain].started) waiting.push_back(chain);
  }
  if (waiting.empty() || control.stop) return;
  const std::size_t first = waiting.front();
  Sampler& sampler = *workers_[first].sampler;
  auto* const shared = find<SharedSearch>(sampler);
  if (shared == nullptr) return;
  Messages& messages = workers_[first].factory->messages();
  const auto hand_out = [&](bool to_disk) {
    const SavedState state = MemoryArchive::save(sampler);
    for (const std::size_t chain : waiting) {
      chains_[chain].sampler = state;
      chains_[chain].messages = messages;
      if (chain > 0) chains_[chain].messages.failures = {};  // Those of the search count once.
      if (to_disk) save(chain, control);
    }
  };
  const auto next_round = [&] {
    const Counted starting(control.starting);
    Random random = stream(plan_.seed, 0, 0, Purpose::search);
    const double done = shared->search(plan_.warmup, random);
    SearchActivity::shared().report("", done);
    return done;
  };
  guarded(first, control, [&] {
    if (!chains_[first].sampler.empty()) {
      MemoryArchive::restore(chains_[first].sampler, sampler);
      messages = chains_[first].messages;
    }
    double done = next_round();
    const bool took_rounds = done < 1;
    while (done < 1 && !control.stop) {
      if (is_due(first)) hand_out(true);
      done = next_round();
    }
    hand_out(took_rounds);
  });
  SearchActivity::shared().clear();
}

void Runner::start_chain(std::size_t chain) {
  Sampler& sampler = *workers_[chain].sampler;
  Random random = stream(plan_.seed, chain, 0, Purpose::start);
  auto* const shared = find<SharedSearch>(sampler);
  if (shared == nullptr) return sampler.start(random);
  MemoryArchive::restore(chains_[chain].sampler, sampler);
  workers_[chain].factory->messages() = chains_[chain].messages;
  shared->start_chain(chain, random);
  auto* const population = find<PopulationSampler>(sampler);
  if (population == nullptr || chains_[chain].earlier.empty()) return;
  MemoryArchive earlier(chains_[chain].earlier);
  population->inherit_chain(earlier);
  chains_[chain].earlier.clear();
}

}  // namespace plait::host
