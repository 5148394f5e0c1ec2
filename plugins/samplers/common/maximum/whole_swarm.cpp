#include "whole_swarm.hpp"

#include <numeric>

namespace plait {
namespace {

constexpr std::size_t whole_part_size = 512;

Swarm::Section whole_section(const Problem& problem) {
  BlockMembers all = {{0},
                      std::vector<std::size_t>(problem.model->info().states.size()),
                      std::vector<std::size_t>(problem.data->columns.size())};
  std::iota(all.states.begin(), all.states.end(), 0);
  std::iota(all.observations.begin(), all.observations.end(), 0);
  return {0, problem.prior->dimension(), all};
}

}  // namespace

WholeSwarm::WholeSwarm(const Context& context, const Problem& problem)
    : Swarm(context, problem, {whole_section(problem)}, whole_part_size) {}

void WholeSwarm::make_room() {
  const std::size_t values = coordinates_.parameter_count() + model_.model().info().derived;
  values_ = value_room_.block(values, size());
  entries_.resize(parts(), std::vector<double>(batch_size * values));
}

void WholeSwarm::move(const Row& row, std::size_t first, const ConstBlock& noise) {
  const std::size_t count = noise.count;
  coordinates_.constrain(perturbed_.slice(first, count), values_.slice(first, count));
  for (std::size_t done = 0; done < count; done += batch_size)
    derive(first + done, std::min(batch_size, count - done), entries_[part_of(first)]);
  for (std::size_t i = count; i < padded(count); ++i)
    copy_particle(values_, first, values_, first + i);
  const Model& model = model_.model();
  const Parameters parameters = {values_.data + first, values_.stride};
  const Block states = states_.slice(first, count);
  if (row.index == 0) {
    model.initial(parameters, row, noise, states);
  } else {
    model.transition(parameters, row, previous_.slice(first, count), noise, states);
  }
  if (row.observed)
    model.observation_log_density(parameters, row, states, log_weights_.data + first);
}

/// A particle refuses a step to parameters that the model does not allow.
void WholeSwarm::derive(std::size_t first, std::size_t count, std::vector<double>& entries) {
  const std::size_t given = coordinates_.parameter_count();
  const std::size_t all = values_.components;
  const Block parameters = {values_.data, given, values_.count, values_.stride};
  for (std::size_t i = first; i < first + count; ++i) {
    const View<double> entry = {&entries[(i - first) * all], all};
    get_particle(parameters, i, entry.data());
    if (model_.model().derive(entry)) continue;
    copy_particle(positions_, i, perturbed_, i);
    const Eigen::VectorXd position = as_matrix(positions_).row(i);
    std::ranges::copy(coordinates_.constrain(position), entry.begin());
    set_particle(parameters, i, entry.data());
    model_.model().derive(entry);
  }
  for (std::size_t k = given; k < all; ++k) {
    for (std::size_t i = 0; i < count; ++i) values_[k][first + i] = entries[i * all + k];
  }
}

std::vector<double> WholeSwarm::parameters_of(std::size_t /*section*/, std::size_t particle) const {
  std::vector<double> parameters(coordinates_.parameter_count());
  get_particle(components_of(values_, 0, parameters.size()), particle, parameters.data());
  return parameters;
}

}  // namespace plait
