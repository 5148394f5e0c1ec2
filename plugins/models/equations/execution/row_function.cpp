#include "execution/row_function.hpp"

#include <numeric>

#include "execution/scalar_machine.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait::equations {
namespace {

ConstBlock part_of(const ConstBlock& block, std::size_t first, std::size_t count) {
  return block.data == nullptr ? block : block.slice(first, count);
}

}  // namespace

RowFunction::RowFunction(const Runtime& runtime, const Terms& outputs, std::size_t further_inputs)
    : runtime_(runtime),
      inputs_(runtime.model.checked.states.size() + further_inputs),
      hoisted_(runtime.graph(), outputs, runtime.model.checked.parameter_values()),
      forward_(compile(hoisted_.terms, {}, input::row)) {}

const RowFunction::Backward& RowFunction::backward() const {
  std::call_once(once_, [&] {
    Graph& graph = runtime_.graph();
    const auto held = graph.lock();
    Terms leaves = hoisted_.parameters;
    for (const Term state : leaves_of(graph, Op::state, inputs_)) leaves.push_back(state);
    const Terms slopes = equations::pull_back(
        hoisted_.terms, leaves_of(graph, Op::weight, hoisted_.terms.size()), leaves);
    Terms outputs;
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const bool is_state = k >= hoisted_.parameters.size();
      if (!is_state && slopes[k].is(0.0)) continue;
      if (!is_state) backward_.moved.push_back(k);
      outputs.push_back(slopes[k]);
    }
    backward_.program = compile(outputs, {}, input::row);
  });
  return backward_;
}

void RowFunction::evaluate(const double* parameters, View<const Moment> moments,
                           const ConstBlock& states, const Block& values) const {
  thread_local HoistedValues hoisted;
  hoisted.compute(hoisted_, parameters);
  for (std::size_t first = 0; first < moments.size(); first += tile_size) {
    const std::size_t count = std::min(tile_size, moments.size() - first);
    run_by_row(forward_, runtime_.surroundings, hoisted.values.data(),
               {moments.slice(first, count), {}, part_of(states, first, count), {}},
               values.slice(first, count));
  }
}

void RowFunction::pull_back(const double* parameters, View<const Moment> moments,
                            const ConstBlock& states, const ConstBlock& weights,
                            double* by_parameters, const Block& by_states) const {
  thread_local HoistedValues hoisted;
  thread_local Buffer<> memory;
  const auto& [program, moved] = backward();
  hoisted.compute(hoisted_, parameters);
  for (std::size_t first = 0; first < moments.size(); first += tile_size) {
    const std::size_t count = std::min(tile_size, moments.size() - first);
    const Block slopes = memory.block(program.outputs.size(), count);
    run_by_row(program, runtime_.surroundings, hoisted.values.data(),
               {moments.slice(first, count),
                {},
                part_of(states, first, count),
                weights.slice(first, count)},
               slopes);
    for (std::size_t k = 0; k < moved.size(); ++k)
      hoisted.slopes[moved[k]] += std::reduce(slopes[k], slopes[k] + count);
    for (std::size_t k = 0; k < by_states.components; ++k)
      std::copy_n(slopes[moved.size() + k], count, by_states[k] + first);
  }
  hoisted.pull_back(by_parameters);
}

}  // namespace plait::equations
