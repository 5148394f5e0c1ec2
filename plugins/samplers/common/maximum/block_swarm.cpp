#include "block_swarm.hpp"

#include "repeated_moves.hpp"

namespace plait {
namespace {

constexpr std::size_t block_part_size = 128;

std::vector<Swarm::Section> block_sections(const BlockHoldings& holdings) {
  std::vector<Swarm::Section> sections;
  std::size_t first = 0;
  for (std::size_t block = 0; block < holdings.members.size(); ++block) {
    const std::size_t size =
        holdings.shared.coordinates.size() + holdings.own[block].coordinates.size();
    sections.push_back({first, size, holdings.members[block]});
    first += size;
  }
  return sections;
}

}  // namespace

BlockHoldings::BlockHoldings(const Problem& problem, const BlockedPass& filter)
    : partition(filter.partition()) {
  const Partition& places = find<Places>(*problem.model)->partitions()[partition];
  members = members_of(places, filter.blocks());
  own.resize(members.size());
  const auto holder_of = [&](std::size_t term) {
    const bool is_shared =
        places.parameters.empty() || places.parameters[term] == Partition::shared;
    return is_shared ? &shared : &own[filter.blocks()[places.parameters[term]]];
  };
  for (const std::vector<std::size_t>& terms : Coordinates(problem).free_groups()) {
    Share* holder = holder_of(terms[0]);
    for (const std::size_t term : terms) holder = holder_of(term) == holder ? holder : &shared;
    for (const std::size_t term : terms) {
      holder->terms.push_back(term);
      const std::ptrdiff_t coordinate = problem.prior->terms()[term].coordinate;
      if (coordinate >= 0) holder->coordinates.push_back(coordinate);
    }
  }
}

BlockSwarm::BlockSwarm(const Context& context, const Problem& problem,
                       const BlockHoldings& holdings)
    : Swarm(context, problem, block_sections(holdings), block_part_size),
      fixed_values_(coordinates_.constrain(std::vector<double>(coordinates_.dimension()))),
      consensus_(sections(), holdings.shared.coordinates.size()) {
  const std::size_t count = fixed_values_.size();
  std::vector<std::size_t> of_any_place(count, LocalParameters::fixed);
  for (const BlockHoldings::Share& own : holdings.own) {
    BlockHoldings::Share held = holdings.shared;
    std::ranges::copy(own.coordinates, std::back_inserter(held.coordinates));
    std::ranges::copy(own.terms, std::back_inserter(held.terms));
    translations_.push_back({held, coordinates_.only(held.coordinates), value_count_});
    for (const std::size_t term : held.terms) of_any_place[term] = value_count_++;
  }
  const Places& places = *model_.capability<Places>();
  const Partition& partition = places.partitions()[holdings.partition];
  sources_.resize(partition.labels.size() * count);
  for (std::size_t block = 0; block < translations_.size(); ++block) {
    for (std::size_t k = 0; k < holdings.shared.terms.size(); ++k)
      of_any_place[holdings.shared.terms[k]] = translations_[block].first_value + k;
    for (const std::size_t place : holdings.members[block].places)
      std::ranges::copy(of_any_place, sources_.data() + place * count);
  }
  local_.reset(places.with_local_parameters(holdings.partition, fixed_values_, sources_));
  if (!local_)
    local_ = make_repeated_moves(*problem.model, holdings.partition, fixed_values_, sources_);
}

void BlockSwarm::make_room() {
  values_ = value_room_.block(value_count_, size());
  scratch_.resize(parts());
}

void BlockSwarm::move(const Row& row, std::size_t first, const ConstBlock& noise) {
  const std::size_t count = noise.count;
  const std::size_t dimension = coordinates_.dimension();
  const Block positions = scratch_[part_of(first)].block(dimension + fixed_values_.size(), count);
  const Block parameters = components_of(positions, dimension, fixed_values_.size());
  for (std::size_t block = 0; block < translations_.size(); ++block) {
    const auto& [held, coordinates, first_value] = translations_[block];
    for (std::size_t k = 0; k < held.coordinates.size(); ++k) {
      std::copy_n(perturbed_[sections()[block].first + k] + first, count,
                  positions[held.coordinates[k]]);
    }
    coordinates.constrain(positions, parameters);
    for (std::size_t k = 0; k < held.terms.size(); ++k)
      std::copy_n(parameters[held.terms[k]], padded(count), values_[first_value + k] + first);
  }
  local_->advance(values_.slice(first, count), row, previous_.slice(first, count), noise,
                  states_.slice(first, count), log_weights_.slice(first, count));
}

std::vector<double> BlockSwarm::parameters_of(std::size_t section, std::size_t particle) const {
  std::vector<double> parameters = fixed_values_;
  const std::size_t place = sections()[section].members.places[0];
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const std::size_t source = sources_[place * parameters.size() + k];
    if (source != LocalParameters::fixed) parameters[k] = values_[source][particle];
  }
  return parameters;
}

}  // namespace plait
