// The places of a text are the labels of its dimensions.
#include "plait/abi/places.hpp"

#include <numeric>

#include "analysis/obstacle.hpp"
#include "analysis/partition.hpp"
#include "analysis/partition_readers.hpp"
#include "execution/runtime.hpp"
#include "graph/arithmetic.hpp"
#include "plait/plugin.hpp"

namespace plait::equations {
namespace {

Invocation weighing(const Parameters& parameters, const Row& row, const ConstBlock& states,
                    const Block& log_densities) {
  return {parameters, row, Schedule::at(row), {}, states, {}, {}, log_densities};
}

/// Its programs have the fixed parameters as constants, and read no derived value.
class TextLocalParameters final : public Implements<LocalParameters> {
 public:
  TextLocalParameters(const Runtime& runtime, const PartitionedModel& divided,
                      View<const double> parameters, View<const std::size_t> sources)
      : runtime_(runtime) {
    Graph& graph = runtime.graph();
    const auto held = graph.lock();
    const auto local = [&](std::size_t place, std::size_t k) {
      const std::size_t source = sources[place * parameters.size() + k];
      return source == fixed ? graph.constant(parameters[k]) : graph.leaf(Op::parameter, source);
    };
    const auto program_of = [&](const Terms& outputs, const std::vector<std::size_t>& places) {
      return compile(with_local_parameters(outputs, places, local), {}, input::parameters);
    };
    const AnalysedModel& analysed = runtime.model.analysed;
    initial_ = program_of(analysed.initial.simulator.function.outputs, divided.states);
    transition_ = program_of(analysed.transition.simulator.function.outputs, divided.states);
    Terms densities = divided.densities;
    for (Term& density : densities)
      density = select(runtime.model.checked.is_possible, density, -infinity);
    std::vector<std::size_t> places(densities.size());
    std::iota(places.begin(), places.end(), 0);
    densities_ = program_of(densities, places);
  }

  void advance(const ConstBlock& values, const Row& row, const ConstBlock& previous,
               const ConstBlock& noise, const Block& states,
               const Block& log_densities) const override {
    const Parameters parameters = {values.data, values.stride};
    const auto& [model, surroundings, schedule] = runtime_;
    if (row.index == 0) {
      run(initial_, surroundings,
          {parameters, row, Schedule::at(row), {}, {}, noise, schedule.initial_noise(), states});
    } else if (const Steps steps = schedule.leading_to(row); steps.count > 0) {
      run(transition_, surroundings,
          {parameters, row, steps, previous, {}, noise, schedule.transition_noise(), states});
    } else {
      for (std::size_t k = 0; k < states.components; ++k)
        std::copy_n(previous[k], states.count, states[k]);
    }
    if (row.observed)
      run(densities_, surroundings, weighing(parameters, row, states, log_densities));
  }

 private:
  Runtime runtime_;
  Program initial_, transition_, densities_;
};

class TextPlaces final : public Implements<Interface, Places> {
 public:
  explicit TextPlaces(const Runtime& runtime) : runtime_(runtime) {}

  /// Every run may ask whether a model has places, so the work waits until here.
  View<const Partition> partitions() const override {
    std::call_once(is_divided_, [&] {
      const auto held = runtime_.graph().lock();
      const ObservationDensity density = observation_density(runtime_.model.checked);
      while (partitions_.size() < runtime_.model.checked.dimensions.size())
        partitions_.push_back(divide(partitions_.size(), density));
    });
    return partitions_;
  }

  void place_log_densities(std::size_t partition, const Parameters& parameters, const Row& row,
                           const ConstBlock& states, const Block& log_densities) const override {
    const Routine& routine = division_of(partition).densities;
    run(parameters.stride == 0 ? routine.with_shared_parameters : routine.with_own_parameters,
        runtime_.surroundings, weighing(parameters, row, states, log_densities));
  }

  void find_families(std::size_t partition, View<const double> fixed,
                     View<std::size_t> families) const override {
    equations::find_families(division_of(partition).model, runtime_.model.analysed, fixed,
                             families);
  }

  LocalParameters* with_local_parameters(std::size_t partition, View<const double> parameters,
                                         View<const std::size_t> sources) const override {
    return new TextLocalParameters(runtime_, division_of(partition).model, parameters, sources);
  }

 private:
  /// What a `Partition` points to.
  struct Division {
    PartitionedModel model;
    std::vector<const char*> labels;
    std::string obstacle;
    Routine densities;
  };

  const Division& division_of(std::size_t partition) const {
    partitions();
    return divisions_[partition];
  }

  Partition divide(std::size_t dimension, const ObservationDensity& density) const {
    const LoadedModel& loaded = runtime_.model;
    const char* const name = loaded.checked.dimensions[dimension].name.c_str();
    Division& division = divisions_.emplace_back();
    try {
      division.model = partition_by(dimension, loaded.checked, loaded.analysed, density);
    } catch (const Obstacle& obstacle) {
      division.obstacle = obstacle.reason_in(loaded.source);
      return {.dimension = name, .obstacle = division.obstacle.c_str()};
    }
    const PartitionedModel& model = division.model;
    const auto lazily = [&](Inputs varying) {
      return LazyProgram(runtime_.graph(), [&model, &loaded, varying] {
        return compile(model.densities, loaded.compiled.derived, varying);
      });
    };
    division.densities = {nullptr, lazily(0), lazily(input::parameters)};
    for (const std::string& label : model.labels) division.labels.push_back(label.c_str());
    return {name, division.labels, model.states, model.observations, model.parameters};
  }

  Runtime runtime_;
  mutable std::once_flag is_divided_;
  mutable std::deque<Division> divisions_;
  mutable std::vector<Partition> partitions_;
};

}  // namespace

std::unique_ptr<Interface> make_places(const Runtime& runtime) {
  if (runtime.model.checked.dimensions.empty())
    throw Obstacle({}, "the model declares no dimension");
  return std::make_unique<TextPlaces>(runtime);
}

}  // namespace plait::equations
