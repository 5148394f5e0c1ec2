#pragma once

#include <deque>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "checking/dimensions.hpp"
#include "checking/past.hpp"
#include "checking/sites.hpp"
#include "plait/abi/views.hpp"
#include "syntax/tree.hpp"

namespace plait::equations {

enum class Role : std::uint8_t {
  constant,
  parameter,
  covariate,
  counter,
  state,
  observation,
  derived,
  local,
  index,
};

/// Such as "a parameter".
std::string describe(Role role);

/// Neighbouring entries get neighbouring numbers, so a loop over them stays in the cache.
struct IndicesHash {
  std::size_t operator()(const Indices& indices) const noexcept {
    std::size_t hash = 0;
    for (const std::size_t index : indices) hash = 1021 * hash + index;
    return hash;
  }
};

struct Variable {
  Span name;  ///< Where it was declared.
  Role role;
  Shape shape;
  bool grows = false;      ///< Whether to set an entry beyond its shape makes it larger.
  std::size_t braces = 0;  ///< For a local, the braces of its `let`, numbered as they open.
  std::unordered_map<Indices, std::size_t, IndicesHash> slots;
  const Dimension* label_of = nullptr;  ///< As in `Array`, for a loop's index or an argument.
};

/// What a text leaves to its job. Each function may throw `InputError`.
class FromJob {
 public:
  /// None if the job has none. Its tables count only if the text leaves the labels open.
  virtual std::vector<std::string> labels(Span dimension, bool is_open) const = 0;
  /// Whether it gives a constant in a form that may go by label.
  virtual bool has_table(Span constant) const = 0;
  /// `shape` is empty unless the text declares one.
  virtual Array table(Span constant, const Shape& shape, Graph& graph) const = 0;

 protected:
  ~FromJob() = default;
};

/// What a text's meaning depends on in the data. With no data, none of it is known.
struct DataOutline {
  std::optional<bool> dates;
  double start = not_a_number;  ///< The time of the first row.
  std::vector<std::size_t> censored_columns;
  double first_gap = 0;  ///< From the first row to the second, if there is one.
  /// Without one, labels and constants that the text leaves open get stand-ins.
  const FromJob* job = nullptr;
  double stand_in = 1;  ///< The first entry of such an array.
};

/// How to load a text with shorter steps than it asks for.
struct Refinement {
  double step = 0;             ///< Replaces the text's, unless it is 0.
  std::size_t flow_parts = 1;  ///< `flows` takes each step in so many, and all else takes it whole.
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

  Scope(const Source& source, Graph& graph, const DataOutline& data, Refinement refinement = {})
      : source_(source), graph_(graph), data_(data), refinement_(refinement), past_(graph) {}

  Graph& graph() const { return graph_; }
  const DataOutline& data() const { return data_; }
  const Refinement& refinement() const { return refinement_; }
  Past& past() { return past_; }
  Dimensions& dimensions() { return dimensions_; }
  Sites& sites() { return sites_; }
  [[noreturn]] void fail(Span where, const std::string& message) const;
  void spend(Span where, std::size_t work);
  std::size_t work() const { return work_; }

  /// A function of the text sees its own names, and then those of the model but for local ones.
  Variable* find(Span name);
  Variable* find_own(Span name);
  /// `advice` is for when no known name is near.
  [[noreturn]] void fail_unknown(Span name, const std::string& advice) const;
  /// What to say if this name is used while it is not in force.
  void explain_absence(Span name, std::string reason) { absences_[name] = std::move(reason); }

  /// Refuses a name that is taken.
  void check_free(Span name);
  void check_size(const Shape& shape, Span where) const;
  /// With `grows`, the sizes in `shape` are 0 to start with.
  Variable& declare(Span name, Role role, Shape shape, bool grows = false);
  void forget(Span name) { variables_.erase(name); }
  /// Forgets the locals of these braces and of all later ones.
  void forget_locals(std::size_t braces, const std::string& reason);
  /// In the order of their declarations.
  std::vector<Variable*> all(Role role);

  /// The definitions of the text's functions.
  std::map<Span, const Tree*>& functions() { return functions_; }
  /// Between these two, the names that are declared are those of a call of this function.
  void enter_function(Span name);
  void leave_function();
  bool is_in_function() const { return !callers_.empty(); }

  /// The slot of an entry, which is made if there is none.
  std::size_t slot_of(Variable& variable, const Indices& indices, Span where);
  /// Those of the counters too.
  std::vector<std::size_t> slots_of_states(Span where);
  const Slot& slot(std::size_t slot) const { return slots_[slot]; }
  void set(std::size_t slot, Term value);
  Term read(const Variable& variable, const Indices& indices, Span where) const;

  /// `undo` takes back all that was set since `mark`, and returns the values that it removed.
  /// Each mark is undone once.
  std::size_t mark();
  std::map<std::size_t, Term> undo(std::size_t mark);

 private:
  const Source& source_;
  Graph& graph_;
  const DataOutline& data_;
  Refinement refinement_;
  Past past_;
  Dimensions dimensions_{*this};
  Sites sites_;
  std::map<Span, Variable> variables_;
  std::map<Span, const Tree*> functions_;
  /// For each call that is under way, its function and the names of its caller.
  std::deque<std::pair<Span, std::map<Span, Variable>>> callers_;
  std::map<Span, std::string> absences_;
  std::vector<Slot> slots_;
  std::vector<std::pair<std::size_t, Term>> overwritten_;
  std::size_t open_marks_ = 0;
  std::size_t work_ = 0;
};

}  // namespace plait::equations
