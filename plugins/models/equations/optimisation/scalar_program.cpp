#include "optimisation/scalar_program.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <tuple>

#include "optimisation/fusion.hpp"

namespace plait::equations {
namespace {

/// Each term keeps a register of its own.
class ScalarCompiler {
 public:
  explicit ScalarCompiler(std::vector<double>& registers) : registers_(registers) {}

  std::uint32_t place_of(Term term) {
    std::optional<std::uint32_t>& place = places_[term];
    if (!place) {
      place = static_cast<std::uint32_t>(registers_.size());
      registers_.push_back(term.is(Op::constant) ? term->number : not_a_number);
    }
    return *place;
  }

  ScalarCode compile(const Terms& outputs) {
    ScalarCode code;
    std::vector<std::uint32_t> inputs;
    for (const Step& step : in_batches(steps_for(outputs))) {
      if (code.batches.empty() || code.batches.back().op != step.op)
        code.batches.push_back({step.op});
      ++code.batches.back().count;
      inputs.clear();
      for (const Term operand : step.operands) inputs.push_back(place_of(operand));
      ScalarCode::Instruction& made = code.instructions.emplace_back();
      made.target = place_of(step.value);
      if (step.op == Op::density) {
        made.inputs[0] = static_cast<std::uint32_t>(code.densities.size());
        code.densities.push_back({step.value->law, inputs});
      } else {
        std::ranges::copy(inputs, made.inputs.begin());
      }
    }
    for (const Term output : outputs) code.outputs.push_back(place_of(output));
    return code;
  }

 private:
  std::vector<Step> steps_for(const Terms& outputs) const {
    Terms terms = reachable(outputs);
    Uses uses;
    for (const Term output : outputs) ++uses[output];
    for (const Term term : terms) {
      if (is_leaf(term->op) && !term.is(Op::constant) && !places_.of(term))
        throw std::logic_error("a scalar program reads a leaf that it is not given.");
      for (const Term operand : term->operands) ++uses[operand];
    }
    std::erase_if(terms, [](Term term) { return is_leaf(term->op); });
    return fuse(terms, uses);
  }

  /// Steps at one depth do not depend on each other, so those that are alike can go together.
  static std::vector<Step> in_batches(std::vector<Step> steps) {
    TermArray<std::size_t> depths;
    std::vector<std::tuple<std::size_t, Op, Step*>> order;
    for (Step& step : steps) {
      std::size_t depth = 0;
      for (const Term operand : step.operands) depth = std::max(depth, depths.of(operand));
      depths[step.value] = depth + 1;
      order.emplace_back(depth, step.op, &step);
    }
    std::ranges::sort(order);
    std::vector<Step> sorted;
    sorted.reserve(steps.size());
    for (const auto& [depth, op, step] : order) sorted.push_back(std::move(*step));
    return sorted;
  }

  std::vector<double>& registers_;
  TermArray<std::optional<std::uint32_t>> places_;
};

}  // namespace

ScalarProgram::ScalarProgram(const Terms& leaves, const Terms& outputs, std::size_t active,
                             Zeros zeros)
    : first_weight(leaves.size()) {
  ScalarCompiler compiler(registers);
  for (const Term leaf : leaves) compiler.place_of(leaf);
  if (outputs.empty()) return;
  Graph& graph = *outputs[0]->graph;
  const auto held = graph.lock();
  const Terms weights = leaves_of(graph, Op::weight, outputs.size());
  for (const Term weight : weights) compiler.place_of(weight);
  forward = compiler.compile(outputs);
  const Terms by = {leaves.begin(), leaves.begin() + static_cast<std::ptrdiff_t>(active)};
  Terms slopes = pull_back(outputs, weights, by, zeros);
  for (std::uint32_t k = 0; k < active; ++k) {
    if (!slopes[k].is(0.0)) moved.push_back(k);
  }
  std::erase_if(slopes, [](Term slope) { return slope.is(0.0); });
  backward = compiler.compile(slopes);
}

}  // namespace plait::equations
