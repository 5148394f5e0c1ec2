#include "repeated_moves.hpp"

#include <map>

#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/blocks.hpp"

namespace plait {
namespace {

class RepeatedMoves final : public Implements<LocalParameters> {
 public:
  RepeatedMoves(const Model& model, std::size_t partition, View<const double> parameters,
                View<const std::size_t> sources)
      : model_(model),
        places_(*find<Places>(model)),
        partition_(partition),
        fixed_values_(parameters.begin(), parameters.end()) {
    const Partition& divided = places_.partitions()[partition];
    std::map<std::vector<std::size_t>, std::size_t> known;
    std::vector<std::size_t> moves;
    for (std::size_t place = 0; place < divided.labels.size(); ++place) {
      const View<const std::size_t> own =
          sources.slice(place * parameters.size(), parameters.size());
      const auto [found, is_new] = known.try_emplace({own.begin(), own.end()}, known.size());
      if (is_new) sources_.push_back(found->first);
      moves.push_back(found->second);
    }
    members_ = members_of(divided, moves);
  }

  void advance(const ConstBlock& values, const Row& row, const ConstBlock& previous,
               const ConstBlock& noise, const Block& states,
               const Block& log_densities) const override {
    thread_local std::array<Buffer<>, 3> rooms;
    thread_local std::vector<std::size_t> refused;
    const std::size_t count = states.count;
    const Block all = rooms[0].block(fixed_values_.size() + model_.info().derived, count);
    const Parameters parameters = {all.data, all.stride};
    const Block moved = rooms[1].block(states.components, count);
    const Block densities = rooms[2].block(log_densities.components, count);
    for (std::size_t move = 0; move < members_.size(); ++move) {
      const bool is_any_allowed = fill_parameters(values, sources_[move], all, refused);
      if (!is_any_allowed) {
        for (std::size_t k = 0; k < moved.components; ++k)
          std::copy_n(previous[k], count, moved[k]);
      } else if (row.index == 0) {
        model_.initial(parameters, row, noise, moved);
      } else {
        model_.transition(parameters, row, previous, noise, moved);
      }
      for (const std::size_t k : members_[move].states) std::copy_n(moved[k], count, states[k]);
      if (!row.observed) continue;
      if (is_any_allowed)
        places_.place_log_densities(partition_, parameters, row, moved, densities);
      for (const std::size_t place : members_[move].places) {
        std::copy_n(densities[place], count, log_densities[place]);
        for (const std::size_t i : refused) log_densities[place][i] = -infinity;
      }
    }
  }

 private:
  /// A particle whose values the model refuses is listed, and takes those of one that it allows, as
  /// does the padding. Returns false if there is none.
  bool fill_parameters(const ConstBlock& values, const std::vector<std::size_t>& sources,
                       const Block& all, std::vector<std::size_t>& refused) const {
    thread_local std::vector<double> entry;
    entry.resize(all.components);
    refused.clear();
    std::size_t allowed = all.count;
    for (std::size_t i = 0; i < all.count; ++i) {
      for (std::size_t k = 0; k < sources.size(); ++k)
        entry[k] = sources[k] == fixed ? fixed_values_[k] : values[sources[k]][i];
      model_.derive(entry) ? void(allowed = i) : refused.push_back(i);
      set_particle(all, i, entry.data());
    }
    if (allowed == all.count) return false;
    for (const std::size_t i : refused) copy_particle(all, allowed, all, i);
    for (std::size_t i = all.count; i < padded(all.count); ++i) copy_particle(all, allowed, all, i);
    return true;
  }

  const Model& model_;
  const Places& places_;
  std::size_t partition_;
  std::vector<double> fixed_values_;
  // These two have an entry for each move.
  std::vector<std::vector<std::size_t>> sources_;
  std::vector<BlockMembers> members_;
};

}  // namespace

std::unique_ptr<LocalParameters> make_repeated_moves(const Model& model, std::size_t partition,
                                                     View<const double> parameters,
                                                     View<const std::size_t> sources) {
  return std::make_unique<RepeatedMoves>(model, partition, parameters, sources);
}

}  // namespace plait
