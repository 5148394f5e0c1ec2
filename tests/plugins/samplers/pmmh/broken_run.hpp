#pragma once

#include "plait/abi/draft/shared_search.hpp"
#include "plait/abi/sampler.hpp"
#include "plait/toolkit/mcmc/memory_archive.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {

/// A sampler's state after its search and a short chain. If `broken`, it is often saved on the way
/// and restored into a new one.
inline SavedState state_after_search(Rig& rig, const std::string& spec, bool broken) {
  constexpr std::size_t warmup = 200;
  auto sampler = rig.make<Sampler>(spec);
  const auto pause = [&] {
    if (!broken) return;
    const SavedState saved = MemoryArchive::save(*sampler);
    sampler = rig.make<Sampler>(spec);
    MemoryArchive::restore(saved, *sampler);
  };
  for (double done = 0; done < 1; pause()) {
    Random same = random_for("search");
    done = find<SharedSearch>(*sampler)->search(warmup, same);
  }
  Random random = random_for("chain");
  find<SharedSearch>(*sampler)->start_chain(1, random);
  for (Step step = {0, warmup}; step.iteration < warmup + 20; ++step.iteration) {
    if (step.iteration % 7 == 0) pause();
    sampler->step(step, random);
  }
  return MemoryArchive::save(*sampler);
}

}  // namespace plait::test
