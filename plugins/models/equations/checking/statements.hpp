#pragma once

#include <optional>

#include "checking/assignment.hpp"
#include "checking/checked_model.hpp"
#include "checking/expressions.hpp"
#include "checking/laws.hpp"

namespace plait::equations {

/// The end of the step. Reading it does not make a model one that heeds the step's length.
Term end_of_step(Graph& graph);

/// Runs the statements of one block on terms, which leaves each name's last value in the scope.
class Statements {
 public:
  Statements(Scope& scope, BlockKind block, const Replacements& replacements)
      : scope_(scope),
        block_(block),
        replacements_(replacements),
        expressions_(scope, block),
        guard_(scope.graph().constant(1)) {}

  /// The block's statements, in the order in which they ran.
  std::vector<Statement> run(const Tree& tree);

  /// For `transition` only: runs the events that `run` passed over. With `at_start`, those are the
  /// ones at the first row's time. Otherwise each runs if the step reaches it.
  std::vector<Statement> run_events(const Tree& tree, bool at_start);
  /// Of the events that ran, with the place of each in the text.
  const std::map<double, Span>& event_times() const { return event_times_; }

  /// For a function's expression or body, whose arguments are in the scope.
  Array result_of_function(const Tree& tree, Term time);

  /// The leaf and the draws of each observation, by its slot.
  const std::map<std::size_t, Observation>& observations() const { return observations_; }

 private:
  void body(const Tree& tree);
  void statement(const Tree& tree);
  void branch(const Tree& tree);
  void branch_on(Term condition, Span where, const Tree& body_if_so, const Tree* otherwise);
  void event(const Tree& tree);
  std::map<std::size_t, Term> side(const Tree* tree, Term condition);
  void record(Span where, Terms values, const std::vector<Statement::Reading>& more = {});

  // assignments.cpp
  void assign(const Assignment& assignment, bool is_let);
  void check_form(const Assignment& assignment, bool is_let) const;
  Variable& local(Span name, std::size_t rank, bool is_whole);
  Variable& settable(const Assignment& assignment, std::size_t rank);
  void check_settable(const Variable& variable, Span where) const;
  /// The slots that a statement sets, and their shape.
  struct Target {
    Shape shape;
    std::vector<std::size_t> slots;
  };
  /// Declares the name if it must. `shape` is that of the value.
  Target target_of(const Assignment& assignment, bool is_let, const Shape& shape);
  Target entries_of(Variable& variable, const Tree& reference, const Shape& shape);
  void store(const Target& target, const Array& value);
  void set_past(const Tree& tree);
  Array updated(const Assignment& assignment);
  std::size_t slot_of_entry(Variable& variable, const Tree& reference);

  // given_constants.cpp
  /// Whether the statement is done with, since the job gives this constant.
  bool take_from_job(const Assignment& assignment);

  // draws.cpp
  void draw(const Assignment& assignment, bool is_let);
  LawReader law_reader();
  GivenLaw read_law(const Tree& call) { return law_reader().read(call); }
  /// So many draws, each recorded as a statement at `where`.
  Terms draw_entries(const GivenLaw& law, std::size_t count, Span where);
  void observe(const Assignment& assignment);

  // systems.cpp
  /// A flow, or an equation of an ODE: that has only a `to`, and its rate is the slope.
  struct Change {
    static constexpr std::size_t outside = System::Move::outside;
    std::size_t from = outside;  ///< A slot.
    std::size_t to = outside;
    Term rate;
    Statement statement;
    Span label;
    Indices label_indices;
  };
  struct OpenSystem {
    bool is_ode;
    std::size_t braces;
    std::vector<Change> changes;
  };

  void system(const Tree& tree);
  std::vector<Change> collect(const Tree& tree);
  void flow(const Tree& tree);
  void derivative(const Assignment& assignment);
  std::size_t compartment(const Tree& reference);
  void note_rates(const std::vector<Change>& changes, Sites::Rate::Of of);
  Terms take_steps(const Tree& tree, std::vector<Change>& flows);
  Terms step_flows(const std::vector<Change>& flows, Term step);
  Terms solve(const Tree& tree, std::vector<Change>& changes, double tolerance);
  Terms slopes(const std::vector<Change>& equations, const System& system) const;
  Terms event_rates(const std::vector<Change>& flows) const;
  void name_flows(const std::vector<Change>& flows, const Terms& moved);

  Scope& scope_;
  BlockKind block_;
  const Replacements& replacements_;
  Expressions expressions_;
  Term guard_;  ///< Whether the branches that lead here are taken.
  std::vector<Statement> statements_;
  std::vector<std::size_t> open_braces_;
  std::size_t braces_opened_ = 0;
  std::optional<OpenSystem> system_;
  enum class Pass : std::uint8_t { usual, start_events, step_events, in_event } pass_ = Pass::usual;
  std::map<double, Span> event_times_;
  std::map<std::size_t, Observation> observations_;
};

}  // namespace plait::equations
