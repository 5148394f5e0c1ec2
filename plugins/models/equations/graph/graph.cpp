#include "graph/graph.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "graph/simplify.hpp"

namespace plait::equations {
namespace {

Inputs own_inputs(Op op) {
  if (op == Op::constant || op == Op::law || is_elementary(op)) return 0;
  if (!is_leaf(op)) return input::tile_operation;
  if (op == Op::parameter) return input::parameters;
  if (op == Op::previous || op == Op::state) return input::states;
  if (op == Op::noise || op == Op::weight) return input::noise;
  return op >= Op::running ? input::running : input::row;
}

std::uint64_t bits_of(double number) { return std::bit_cast<std::uint64_t>(number); }

/// Never 0.
std::uint32_t hash_of(const Node& node) {
  std::uint64_t hash = static_cast<std::uint64_t>(node.op);
  const auto mix = [&](std::uint64_t part) {
    hash = (std::rotl(hash, 29) ^ part) * 0x9e3779b97f4a7c15;
  };
  mix(bits_of(node.number));
  for (const Term operand : node.operands) mix(operand->id);
  mix(node.index);
  return static_cast<std::uint32_t>(hash >> 32) | 1U << 31;
}

bool are_alike(const Node& one, const Node& other) {
  return one.op == other.op && one.index == other.index && one.law == other.law &&
         bits_of(one.number) == bits_of(other.number) && one.operands == other.operands;
}

}  // namespace

void Graph::widen_index() {
  const std::size_t size = std::max<std::size_t>(2 * index_.size(), 256);
  for (const Entry entry : std::exchange(index_, std::vector<Entry>(size))) {
    if (entry.hash == 0) continue;
    std::size_t place = entry.hash & (size - 1);
    while (index_[place].hash != 0) place = (place + 1) & (size - 1);
    index_[place] = entry;
  }
}

Term Graph::make(Node node) {
  if (is_elementary(node.op)) {
    if (const Term simpler = simplify(node.op, node.operands); simpler.exists()) return simpler;
  }
  if (2 * nodes_.size() >= index_.size()) widen_index();
  const std::uint32_t hash = hash_of(node);
  const std::size_t mask = index_.size() - 1;
  std::size_t place = hash & mask;
  for (; index_[place].hash != 0; place = (place + 1) & mask) {
    const Entry entry = index_[place];
    if (entry.hash == hash && are_alike(nodes_[entry.id], node)) return Term(&nodes_[entry.id]);
  }
  node.inputs = own_inputs(node.op);
  for (const Term operand : node.operands) node.inputs |= operand->inputs;
  if (node.op == Op::jumps || node.op == Op::ode) node.inputs &= ~input::running;
  node.id = nodes_.size();
  node.graph = this;
  const Node& kept = nodes_.emplace_back(std::move(node));
  index_[place] = {hash, static_cast<std::uint32_t>(kept.id)};
  return Term(&kept);
}

Term Graph::solve(Op op, Terms operands, System system) {
  systems_.push_back(std::move(system));
  return make({.op = op, .operands = std::move(operands), .index = systems_.size() - 1});
}

}  // namespace plait::equations
