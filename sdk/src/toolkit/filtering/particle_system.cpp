#include "plait/toolkit/filtering/particle_system.hpp"

#include "plait/toolkit/selection.hpp"

namespace plait {

ParticleSystem::ParticleSystem(const Problem& problem, Importance::Choice choice, Chunks chunks)
    : model_(problem),
      importance_(model_, choice),
      weights_(chunks),
      chunks_(chunks),
      // Parents, noise and children of one tile stay in the nearest cache.
      tile_size_(padded<Index>(512 / model_.dimension() + 1)) {}

void ParticleSystem::begin_pass(std::size_t count, History::Keep keep) {
  history_.begin({model_.rows().size(), model_.dimension(), count}, keep);
  tiles_.resize(Chunks::count(count));
  for (Tile& tile : tiles_) tile.noise.clear();
}

void ParticleSystem::propagate_row(const Row& row, const Propagation& how) {
  const std::size_t count = history_.states(row.index).count;
  if (count <= Chunks::size) return propagate_chunk(row, how, 0, count);
  const std::uint64_t key = how.random != nullptr ? (*how.random)() : 0;
  chunks_.each(count, [&](std::size_t first, std::size_t size) {
    Random random = {key, first};
    Propagation own = how;
    own.random = &random;
    propagate_chunk(row, own, first, first + size);
  });
}

void ParticleSystem::propagate_chunk(const Row& row, const Propagation& how, std::size_t begin,
                                     std::size_t end) {
  const Block all = history_.states(row.index);
  const View<double> log_weights = history_.log_weights(row.index);
  const ConstBlock previous = row.index > 0 ? history_.states(row.index - 1) : all;
  const bool resampled = how.resampled && row.index > 0;
  Tile& tile = tiles_[begin / Chunks::size];
  for (std::size_t first = begin; first < end; first += tile_size_) {
    const std::size_t count = std::min(tile_size_, end - first);
    const Block states = all.slice(first, count);
    ConstBlock parents = previous.slice(first, count);
    if (resampled) {
      const Block gathered = tile.parents.block(all.components, count);
      gather(previous, &history_.ancestors(row.index)[first], gathered);
      parents = gathered;
    }
    const bool given = how.noise.data != nullptr || how.random == nullptr;
    const ConstBlock noise = given ? how.noise.slice(first, count)
                                   : tile.noise.take(*how.random, model_.noise(row), count);
    move_tile(row, parents, noise, states);
    if (how.reference != nullptr && how.slot >= first && how.slot < first + count) {
      set_particle(all, how.slot, how.reference);
    }
    if (!resampled || !importance_.fully_adapted()) {
      weigh_tile(row, parents, states, &log_weights[first]);
    }
  }
}

void ParticleSystem::move_tile(const Row& row, const ConstBlock& parents, const ConstBlock& noise,
                               const Block& states) const {
  importance_.move(row, parents, noise, states);
}

void ParticleSystem::weigh_tile(const Row& row, const ConstBlock& parents, const ConstBlock& states,
                                double* log_weights) const {
  importance_.weigh(row, parents, states, log_weights);
}

double ParticleSystem::settle_weights(const Row& row, bool carried) {
  const Block states = history_.states(row.index);
  const double log_mean = weights_.assign_logs(states, history_.log_weights(row.index).data());
  if (is_fault(log_mean)) model_.fault(importance_.sources(), row, states, carried);
  return log_mean;
}

const Weighted& ParticleSystem::parent_weights(const Row& row, const double* state) {
  return backward_.weigh(model_, row, state, history_.states(row.index - 1),
                         history_.log_weights(row.index - 1).data());
}

}  // namespace plait
