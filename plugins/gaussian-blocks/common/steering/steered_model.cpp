#include "steered_model.hpp"

#include <optional>
#include <string_view>

#include "plait/abi/draft/divisible_blocks.hpp"
#include "plait/math/streams.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait::gaussian {

SteeredModel::SteeredModel(const Problem& original, const Steering& steering, const Guide& guide)
    : original_(*original.model),
      steering_(steering),
      guide_(guide),
      rows_(original.data->rows),
      size_(original_.info().states.size()),
      needs_keys_(steering_.needs_keys()),
      names_(original_.info().states.begin(), original_.info().states.end()),
      info_(original_.info()) {
  constexpr std::size_t most_noise = 2048;
  names_.insert(names_.end(), {"(debt)", "(message)"});
  info_.states = names_;
  info_.categories = 0;
  std::size_t most_steps = 1;
  for (const Row& row : rows_) most_steps = std::max(most_steps, guide.steps_to(row).count);
  const std::size_t normals = guide.move(1).normals;
  noisy_steps_ =
      normals == 0 ? most_steps : std::clamp<std::size_t>(most_noise / normals, 1, most_steps);
  info_.initial_noise = guide.move(0).normals + (needs_keys_ ? 1 : 0);
  info_.transition_noise =
      normals * noisy_steps_ + (needs_keys_ || noisy_steps_ < most_steps ? 1 : 0);
}

const void* SteeredModel::extension(const char* wanted) const noexcept {
  return std::string_view(wanted) == DivisibleBlocks::id ? original_.extension(wanted) : nullptr;
}

void SteeredModel::initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
                           const Block& states) const {
  transition(parameters, row, {}, noise, states);
}

void SteeredModel::transition(const Parameters& parameters, const Row& row,
                              const ConstBlock& previous, const ConstBlock& noise,
                              const Block& states) const {
  constexpr std::size_t tile = 128;
  for (std::size_t first = 0; first < states.count; first += tile) {
    const std::size_t count = std::min(tile, states.count - first);
    const auto part = [&](const ConstBlock& block) {
      return block.data == nullptr ? block : block.slice(first, count);
    };
    move({parameters.data + (parameters.stride == 0 ? 0 : first), parameters.stride}, row,
         part(previous), part(noise), states.slice(first, count));
  }
}

void SteeredModel::move(const Parameters& parameters, const Row& row, const ConstBlock& previous,
                        const ConstBlock& noise, const Block& states) const {
  take_steps(parameters, row, original_states(previous), noise, states);
  double* const debt = states[size_];
  double* const message = states[size_ + 1];
  const bool is_first = row.index == 0;
  const bool is_owed = !is_first && !rows_[row.index - 1].observed;
  if (row.observed) guide_.look_ahead(row, original_states(states), message);
  for_packs(states.count, [&](std::size_t first) {
    const Pack before = is_first ? Pack(0.0) : load(previous[size_ + 1] + first);
    const Pack after = row.observed ? load(message + first) : before;
    const Pack owed = is_owed ? load(previous[size_] + first) : Pack(0.0);
    store(debt + first, load(debt + first) + owed + (after - before));
    store(message + first, after);
  });
}

void SteeredModel::take_steps(const Parameters& parameters, const Row& row, ConstBlock previous,
                              const ConstBlock& noise, const Block& states) const {
  const std::size_t count = states.count;
  const auto [first_step, steps] = guide_.steps_to(row);
  const auto [noises, normals] = guide_.move(first_step);
  if (steps == 0) {
    for (std::size_t k = 0; k < size_; ++k) std::copy_n(previous[k], padded(count), states[k]);
    std::fill_n(states[size_], padded(count), 0.0);
    return;
  }
  thread_local std::array<Buffer<>, 5> rooms;
  const Block controls = rooms[2].block(noises + 1, count);
  const View<double> log_weights = rooms[3].take(count);
  std::fill_n(log_weights.data(), padded(count), 0.0);
  std::optional<Streams> streams;
  if (needs_keys_ || steps > noisy_steps_) streams.emplace(noise[noise.components - 1], count);
  for (std::size_t step = 0; step < steps; ++step) {
    ConstBlock scores = {noise[std::min(step, noisy_steps_) * normals], normals, count,
                         noise.stride};
    if (streams && step >= noisy_steps_) {
      const Block drawn = rooms[4].block(normals, count);
      for (std::size_t k = 0; k < normals; ++k) streams->normal().store(drawn[k], count);
      scores = drawn;
    }
    if (streams && needs_keys_) streams->uniform().store(controls[noises], count);
    guide_.steer(first_step + step, previous, scores, controls, log_weights.data());
    const Block results = step + 1 == steps ? Block{states.data, size_ + 1, count, states.stride}
                                            : rooms[step % 2].block(size_ + 1, count);
    steering_.steered_step(parameters, row, step, previous, controls, results);
    if (step + 1 < steps) add(log_weights, results[size_]);
    previous = original_states(results);
  }
  add({states[size_], count}, log_weights.data());
}

void SteeredModel::observation_log_density(const Parameters& parameters, const Row& row,
                                           const ConstBlock& states, double* log_densities) const {
  original_.observation_log_density(parameters, row, original_states(states), log_densities);
  add({log_densities, states.count}, states[size_]);
}

void SteeredModel::add_filtering_weights(const Row& row, const ConstBlock& states,
                                         View<double> log_weights) const {
  add(log_weights, states[size_ + 1], -1);
  if (!row.observed) add(log_weights, states[size_]);
}

}  // namespace plait::gaussian
