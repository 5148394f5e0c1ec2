// What the stages hand on: a graph of operations on single numbers, with no loop and no branch.
// Arrays and `for` have been written out, and `if` has become `select`.
#pragma once

#include <deque>
#include <mutex>
#include <unordered_set>
#include <vector>

#include "graph/laws.hpp"
#include "graph/operations.hpp"
#include "syntax/source.hpp"

namespace plait::equations {

/// The kinds of input that a value depends on, as a set of bits.
using Inputs = unsigned;

namespace input {
inline constexpr Inputs parameters = 1;
inline constexpr Inputs row = 2;  ///< The time, the step, a covariate or an observation.
inline constexpr Inputs states = 4;
inline constexpr Inputs noise = 8;
inline constexpr Inputs tile_operation = 16;  ///< A draw, a density or a system.
inline constexpr Inputs running = 32;         ///< It changes while a system is being solved.
/// Those that differ between the particles of any call.
inline constexpr Inputs particle = states | noise | tile_operation | running;
}  // namespace input

class Graph;
struct Node;

/// A node of a graph, or none. Equal expressions are the same node.
class Term {
 public:
  Term() = default;
  explicit Term(const Node* node) : node_(node) {}

  const Node* operator->() const { return node_; }
  bool exists() const { return node_ != nullptr; }
  bool operator==(const Term&) const = default;

  Term operator[](std::size_t operand) const;
  bool is(Op op) const;
  bool is(double constant) const;
  bool reads(Inputs inputs) const;

  struct Hash {
    std::size_t operator()(Term term) const;
  };

 private:
  const Node* node_ = nullptr;
};

using Terms = std::vector<Term>;
using TermSet = std::unordered_set<Term, Term::Hash>;

struct Node {
  Op op;
  Terms operands;
  /// Which input or result; for a system, its place in the graph's list; for a draw, a number that
  /// no other has, so that two draws from one law stay two; for a comparison, 1 if the text wrote
  /// it.
  std::size_t index = 0;
  double number = 0;  ///< For a draw from a law of a vector, which entry it is.
  Law law = Law::normal;

  // The graph fills these in. An operand has a lower id than its user.
  Inputs inputs = 0;
  std::size_t id = 0;
  Graph* graph = nullptr;
};

inline Term Term::operator[](std::size_t operand) const { return node_->operands[operand]; }
inline bool Term::is(Op op) const { return node_->op == op; }
inline bool Term::is(double constant) const {
  return is(Op::constant) && node_->number == constant;
}
inline bool Term::reads(Inputs inputs) const { return (node_->inputs & inputs) != 0; }
inline std::size_t Term::Hash::operator()(Term term) const { return term->id; }

/// What a node of `Op::jumps` or `Op::ode` needs beyond its operands.
struct System {
  /// The variables that a flow leaves and enters.
  struct Move {
    static constexpr std::size_t outside = ~std::size_t{0};
    std::size_t from = outside;
    std::size_t to = outside;
  };

  Span where;
  std::size_t variables = 0;
  std::vector<Move> moves;
  double tolerance = 0;
};

/// It folds constants and shares subexpressions as it grows. Terms live as long as it does.
class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Term make(Node node);
  Term constant(double number) { return make({.op = Op::constant, .number = number}); }
  Term leaf(Op op, std::size_t index = 0) { return make({.op = op, .index = index}); }

  /// A new draw, or a new node of `Op::leavers`.
  Term random(Op op, Terms operands, Law law = Law::normal, std::size_t place = 0) {
    return make({op, std::move(operands), draws_++, static_cast<double>(place), law});
  }

  Term solve(Op op, Terms operands, System system);
  const System& system_of(Term term) const { return systems_[term->index]; }

  std::size_t size() const { return nodes_.size(); }
  bool has_systems() const { return !systems_.empty(); }

  /// Once a model is loaded, threads share its graph. One that adds to it holds this meanwhile.
  std::unique_lock<std::recursive_mutex> lock() { return std::unique_lock(mutex_); }

 private:
  /// A place in an open hash table of the nodes. It is vacant if its hash is 0.
  struct Entry {
    std::uint32_t hash = 0;
    std::uint32_t id = 0;
  };

  void widen_index();

  std::deque<Node> nodes_;
  std::vector<Entry> index_;  ///< Its size is a power of two, and at least twice that of `nodes_`.
  std::deque<System> systems_;
  std::size_t draws_ = 0;
  std::recursive_mutex mutex_;
};

}  // namespace plait::equations
