#include "analysis/partition.hpp"

#include <utility>

#include "analysis/obstacle.hpp"
#include "analysis/partition_readers.hpp"
#include "graph/arithmetic.hpp"
#include "graph/forms.hpp"
#include "plait/abi/places.hpp"

namespace plait::equations {
namespace {

class Partitioner {
 public:
  Partitioner(std::size_t dimension, const CheckedModel& model, const AnalysedModel& analysed)
      : model_(model),
        dimension_(dimension),
        name_(model.dimensions[dimension].name),
        unlabelled_(model.dimensions[dimension].labels.size()),
        moves_{&analysed.initial.simulator.function.outputs,
               &analysed.transition.simulator.function.outputs} {}

  PartitionedModel partition(const ObservationDensity& density) && {
    result_.labels = model_.dimensions[dimension_].labels;
    result_.states = places_of(model_.state_labels, "state");
    result_.observations = places_of(model_.observation_labels, "observation");
    if (std::ranges::count(result_.observations, unlabelled_) > 0)
      result_.labels.push_back("no " + name_);
    for (std::size_t place = 0; place < result_.labels.size(); ++place) places_.push_back(place);
    split_density(density);
    settle_unlabelled_states();
    find_owners();
    return std::move(result_);
  }

 private:
  /// An entry of `x[town, town]` goes with its first index.
  std::size_t place_among(const Labels& labels) const {
    const auto found = std::ranges::find(labels, dimension_, &Label::dimension);
    return found == labels.end() ? unlabelled_ : found->place;
  }

  std::vector<std::size_t> places_of(const std::vector<Labels>& all,
                                     const std::string& kind) const {
    std::vector<std::size_t> places;
    places.reserve(all.size());
    for (const Labels& labels : all) places.push_back(place_among(labels));
    if (std::ranges::count(places, unlabelled_) == std::ssize(places))
      throw Obstacle({}, "no " + kind + " has an entry for each " + name_);
    return places;
  }

  void split_density(const ObservationDensity& density) {
    std::map<std::size_t, std::size_t> places_of_laws;
    for (std::size_t k = 0; k < model_.observations.size(); ++k) {
      for (const Term draw : model_.observations[k].draws) {
        const std::size_t place = result_.observations[k];
        if (places_of_laws.try_emplace(group_of(draw), place).first->second == place) continue;
        throw Obstacle(model_.observation, draw,
                       "one law covers the observations of more than one " + name_);
      }
    }
    result_.densities.assign(places_.size(), constant(model_.is_possible, 0));
    for (const auto& [addend, draw] : density.addends) {
      Term& sum = result_.densities[places_of_laws.at(group_of(draw))];
      sum = sum + addend;
    }
  }

  /// Marks, in turn, the unlabelled states that these terms read and all that those depend on.
  void mark_sources(Terms open, std::vector<bool>& marked) const {
    while (!open.empty()) {
      for (const Term term : parts_reading(input::states, std::exchange(open, {}))) {
        if (!is_state_leaf(term) || marked[term->index]) continue;
        marked[term->index] = true;
        for (const Terms* move : moves_) open.push_back((*move)[term->index]);
      }
    }
  }

  /// Whether an unlabelled state is the same in every particle, whatever the parameters.
  bool is_certain(std::size_t state) const {
    std::vector<bool> sources(model_.states.size());
    mark_sources({model_.is_possible->graph->leaf(Op::state, state)}, sources);
    for (std::size_t k = 0; k < sources.size(); ++k) {
      const auto varies = [&](const Terms* move) {
        return (*move)[k].reads(input::parameters | input::noise | input::tile_operation);
      };
      if (sources[k] && (result_.states[k] != unlabelled_ || std::ranges::any_of(moves_, varies)))
        return false;
    }
    return true;
  }

  /// A state that no data resample would follow its prior for ever.
  void settle_unlabelled_states() {
    std::vector<bool>& certain = result_.certain;
    certain.resize(model_.states.size());
    std::vector<bool> informed(model_.states.size());
    if (places_.size() > unlabelled_) mark_sources({result_.densities[unlabelled_]}, informed);
    for (std::size_t k = 0; k < certain.size(); ++k) {
      if (result_.states[k] != unlabelled_) continue;
      certain[k] = is_certain(k);
      if (certain[k] || informed[k]) continue;
      throw Obstacle({}, "the state " + model_.states[k] + " belongs to no " + name_ +
                             ", so no block's data could correct it. Give each " + name_ +
                             " its own, or work it out in \"derived\"");
    }
    for (std::size_t k = 0; k < certain.size(); ++k) {
      if (certain[k]) result_.states[k] = 0;
    }
  }

  /// A parameter is a place's if no other reads it; or if it has that label, and is read there.
  void find_owners() {
    Terms outputs = result_.densities;
    std::vector<std::size_t> places = places_;
    for (const Terms* move : moves_) {
      outputs.insert(outputs.end(), move->begin(), move->end());
      places.insert(places.end(), result_.states.begin(), result_.states.end());
    }
    const PlaceReaders readers(outputs, places);
    std::vector<Terms> outputs_of(places_.size());
    for (std::size_t k = 0; k < outputs.size(); ++k) outputs_of[places[k]].push_back(outputs[k]);
    std::vector<Terms> read_by(places_.size());
    for (std::size_t k = 0; k < model_.parameter_labels.size(); ++k) {
      const Term leaf = model_.is_possible->graph->leaf(Op::parameter, k);
      const std::size_t named = place_among(model_.parameter_labels[k]);
      std::optional<std::size_t> owner = readers.only_reader(leaf);
      if (!owner && named != unlabelled_) {
        Terms& read = read_by[named];
        if (read.empty()) read = parts_reading(input::parameters, outputs_of[named]);
        if (std::ranges::find(read, leaf) != read.end()) owner = named;
      }
      result_.parameters.push_back(owner.value_or(Partition::shared));
    }
  }

  const CheckedModel& model_;
  std::size_t dimension_;
  const std::string& name_;
  std::size_t unlabelled_;  ///< The place of what has no label.
  std::array<const Terms*, 2> moves_;
  std::vector<std::size_t> places_;  ///< 0, 1, 2, ...
  PartitionedModel result_;
};

}  // namespace

PartitionedModel partition_by(std::size_t dimension, const CheckedModel& model,
                              const AnalysedModel& analysed, const ObservationDensity& density) {
  return Partitioner(dimension, model, analysed).partition(density);
}

}  // namespace plait::equations
