#pragma once

#include <map>
#include <utility>

#include "checking/array.hpp"

namespace plait::equations {

enum class Role : std::uint8_t {
  constant,
  parameter,
  covariate,
  counter,
  state,
  observation,
  local,
  index,
};

/// Such as "a parameter".
std::string describe(Role role);

struct Variable {
  Span name;  ///< Where it was declared.
  Role role;
  Shape shape;
  bool grows = false;      ///< Whether to set an entry beyond its shape makes it larger.
  std::size_t braces = 0;  ///< For a local, the braces of its `let`, numbered as they open.
  std::map<Indices, std::size_t> slots;
};

/// The names in force, and the value that each entry has at this point of the text. An entry is a
/// slot. It also counts the work done, so that no text takes long to refuse.
class Scope {
 public:
  struct Slot {
    Term value;  ///< None until it is set on every way to this point.
    Span name;
    Role role;
  };

  Scope(const Source& source, Graph& graph) : source_(source), graph_(graph) {}

  Graph& graph() const { return graph_; }
  [[noreturn]] void fail(Span where, const std::string& message) const;
  void spend(Span where, std::size_t work);

  Variable* find(Span name);
  /// `advice` is for when no known name is near.
  [[noreturn]] void fail_unknown(Span name, const std::string& advice) const;
  /// What to say if this name is used while it is not in force.
  void explain_absence(Span name, std::string reason) { absences_[name] = std::move(reason); }

  /// With `grows`, the sizes in `shape` are 0 to start with.
  Variable& declare(Span name, Role role, Shape shape, bool grows = false);
  void forget(Span name) { variables_.erase(name); }
  /// Forgets the locals of these braces and of all later ones.
  void forget_locals(std::size_t braces, const std::string& reason);
  /// In the order of their declarations.
  std::vector<Variable*> all(Role role);

  /// The slot of an entry, which is made if there is none.
  std::size_t slot_of(Variable& variable, const Indices& indices, Span where);
  /// Those of the counters too.
  std::vector<std::size_t> slots_of_states(Span where);
  const Slot& slot(std::size_t slot) const { return slots_[slot]; }
  void set(std::size_t slot, Term value);
  Term read(const Variable& variable, const Indices& indices, Span where) const;

  /// `undo` takes back all that was set since `mark`, and returns the values that it removed.
  std::size_t mark() const { return overwritten_.size(); }
  std::map<std::size_t, Term> undo(std::size_t mark);

 private:
  const Source& source_;
  Graph& graph_;
  std::map<Span, Variable> variables_;
  std::map<Span, std::string> absences_;
  std::vector<Slot> slots_;
  std::vector<std::pair<std::size_t, Term>> overwritten_;
  std::size_t work_ = 0;
};

}  // namespace plait::equations
