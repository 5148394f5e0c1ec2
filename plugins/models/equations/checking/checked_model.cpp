// The blocks of a model, and what each hands to the next.
#include "checking/checked_model.hpp"

#include <algorithm>
#include <array>
#include <exception>

#include "checking/absence.hpp"
#include "checking/arguments.hpp"
#include "checking/counters.hpp"
#include "checking/declarations.hpp"
#include "checking/definitions.hpp"
#include "checking/starts.hpp"
#include "checking/statements.hpp"
#include "graph/arithmetic.hpp"

namespace plait::equations {
namespace {

void list_dates(const Tree& tree, std::vector<Span>& dates) {
  if (tree.kind == Kind::date) dates.push_back(tree.text);
  for (const Tree& child : tree.children) list_dates(child, dates);
}

class ModelChecker {
 public:
  ModelChecker(const Source& source, Graph& graph, const Replacements& constants,
               const DataOutline& data, Refinement refinement, Shapes assumed = {})
      : source_(source),
        tree_(parse(source, data.dates != false)),
        scope_(source, graph, data, refinement),
        replacements_(constants) {
    scope_.past().assumed_shapes() = std::move(assumed);
    for (const Tree& block : tree_.children) add_block(block);
    if (block(BlockKind::transition) != nullptr && block(BlockKind::counters) == nullptr)
      require_block(BlockKind::initial,
                    "which sets the states, such as initial { x ~ normal(0, 1) }");
    if (block(BlockKind::initial) != nullptr || block(BlockKind::counters) != nullptr)
      require_block(BlockKind::transition,
                    "which moves the states, such as transition { x ~ normal(x, 1) }");
    require_block(BlockKind::observation, "such as observation { y ~ normal(x, 1) }");
  }

  CheckedModel check() {
    model_.is_possible = scope_.graph().constant(1);
    foresee(body(BlockKind::derived),
            "is a derived quantity, which is only reported. To use a formula in "
            "several blocks, put it in \"functions\".");
    foresee(body(BlockKind::observation),
            "is an observation, which has a value only after its own \"~\". For its value on the "
            "row before, write lag(...).",
            true);
    foresee(body(BlockKind::initial), "is a state, which has no value until \"initial\" sets it.");
    foresee(body(BlockKind::parameters),
            "is a parameter, which is not known when the model loads. Use a constant; "
            "or compute with it in the blocks that follow, with let.");
    define_functions(scope_, body(BlockKind::functions));
    scope_.dimensions().declare(body(BlockKind::dimensions), tree_);
    run(BlockKind::constants);
    model_.dimensions = scope_.dimensions().all();
    for (const Variable* constant : scope_.all(Role::constant))
      model_.constants.emplace_back(constant->name);
    freeze(Role::constant);
    model_.parameters = declare_parameters(scope_, body(BlockKind::parameters));
    declare_names(scope_, body(BlockKind::covariates), Role::covariate);
    bind(list(Role::covariate, model_.covariates, "covariates"), Op::covariate);
    scope_.past().set_covariates(model_.covariates.size());
    check_initial();
    check_transition();
    check_observation();
    check_derived();
    record_labels(scope_, model_);
    add_hidden_states();
    settle_row_inputs();
    settle_stationary_starts(scope_, uneventful_, model_);
    settle_sites();
    return std::move(model_);
  }

  std::size_t progress() const { return scope_.work(); }

  /// After a failure, other shapes to try for the observations that were read whole too early:
  /// their own if those came to be known, or else the sizes of the text's arrays.
  std::vector<Shapes> other_shapes() {
    constexpr std::size_t most = 4;
    const Shapes& tried = scope_.past().assumed_shapes();
    std::vector<Shapes> others;
    const auto add = [&](const Shape& unless_known) {
      Shapes shapes;
      for (const auto& [name, shape] : tried) {
        const Variable* const known = scope_.find(name);
        shapes[name] = known != nullptr && !known->grows ? known->shape : unless_known;
      }
      if (shapes != tried && others.size() < most && std::ranges::count(others, shapes) == 0)
        others.push_back(std::move(shapes));
    };
    add({});
    for (const Role role : {Role::local, Role::parameter, Role::state, Role::constant}) {
      for (const Variable* const variable : scope_.all(role)) {
        if (!variable->shape.empty()) add({variable->shape.back()});
      }
    }
    return others;
  }

 private:
  using Slots = std::vector<std::size_t>;

  void add_block(const Tree& block) {
    const Span name = block[0].text;
    if (name == "flows" || name == "ode") {
      scope_.fail(name, quote(name) + " belongs inside \"transition { }\".");
    }
    if (name == "states" || name == "state") {
      scope_.fail(name, "states are not declared. They are the names that \"initial { }\" sets.");
    }
    const auto place =
        static_cast<std::size_t>(std::ranges::find(block_names, name) - block_names.begin());
    if (place == block_names.size())
      fail_unknown_call(scope_, name, "block", {block_names.begin(), block_names.end()});
    if (blocks_[place] != nullptr)
      scope_.fail(name, "there is already a block " + quote(name) + ". Join the two.");
    if (name != "transition" && block[1].size() > 0)
      scope_.fail(block[1].text, "only \"transition\" takes an argument.");
    blocks_[place] = &block;
  }

  const Tree* block(BlockKind kind) const { return blocks_[static_cast<std::size_t>(kind)]; }
  const Tree& body(BlockKind kind) const {
    return block(kind) == nullptr ? no_statements_ : (*block(kind))[2];
  }

  void require_block(BlockKind kind, const std::string& example) const {
    if (block(kind) != nullptr) return;
    const Span where = tree_.size() == 0 ? tree_.text : tree_.children.back().text;
    scope_.fail(where, "the model has no block " +
                           quote(block_names[static_cast<std::size_t>(kind)]) + ". Add one, " +
                           example + ".");
  }

  /// Prepares the message for a name that is used before these statements declare it.
  void foresee(const Tree& tree, const std::string& reason, bool observes = false) {
    if (tree.kind == Kind::let) return;
    for (const Tree& child : tree.children) foresee(child, reason, observes);
    if (tree.kind != Kind::assignment) return;
    scope_.explain_absence(Assignment(tree).name, reason);
    if (observes && Assignment(tree).draws())
      scope_.past().foresee_observation(Assignment(tree).name);
  }

  /// Adds the events of `transition` to a block that has run.
  std::map<double, Span> run_events(Function& function, bool at_start) {
    Statements events(scope_, BlockKind::transition, replacements_);
    std::ranges::move(events.run_events(body(BlockKind::transition), at_start),
                      std::back_inserter(function.statements));
    return events.event_times();
  }

  std::vector<Statement> run(BlockKind kind) {
    return Statements(scope_, kind, replacements_).run(body(kind));
  }

  /// Fixes the sizes of the arrays that a block has made, all of whose entries it must have set.
  void freeze(Role role) {
    for (Variable* const variable : scope_.all(role)) {
      variable->grows = false;
      for (Size& size : variable->shape) {
        if (size.dimension != nullptr && size != Size(*size.dimension)) size.dimension = nullptr;
      }
      for (std::size_t place = 0; place < entry_count(variable->shape); ++place) {
        const Indices indices = indices_of(place, variable->shape);
        if (variable->slots.contains(indices)) continue;
        scope_.fail(variable->name,
                    quote(entry_name(variable->name, indices, variable->shape)) +
                        " is never set. The entries that a block sets give an array its size, "
                        "so set them all, as in: for a in 1:K { x[a] = 0 }.");
      }
    }
  }

  /// The slots of all entries that have this role. Adds their names to `names`.
  Slots list(Role role, std::vector<std::string>& names, const std::string& what) {
    Slots slots;
    for (Variable* const variable : scope_.all(role)) {
      check_name_count(scope_, variable->name, names.size() + entry_count(variable->shape), what);
      for (std::size_t place = 0; place < entry_count(variable->shape); ++place) {
        const Indices indices = indices_of(place, variable->shape);
        slots.push_back(scope_.slot_of(*variable, indices, variable->name));
        names.push_back(entry_name(variable->name, indices, variable->shape));
      }
    }
    return slots;
  }

  void bind(const Slots& slots, Op leaf) {
    for (std::size_t k = 0; k < slots.size(); ++k)
      scope_.set(slots[k], scope_.graph().leaf(leaf, k));
  }

  Terms values(const Slots& slots) const {
    Terms terms;
    for (const std::size_t slot : slots) terms.push_back(scope_.slot(slot).value);
    return terms;
  }

  void check_initial() {
    declare_counters(scope_, body(BlockKind::counters));
    std::vector<std::string> counter_names;
    counters_ = list(Role::counter, counter_names, "states");
    for (const std::size_t slot : counters_) scope_.set(slot, scope_.graph().constant(0));
    model_.initial.statements = run(BlockKind::initial);
    freeze(Role::state);
    states_ = list(Role::state, model_.states, "states");
    list(Role::counter, model_.states, "states");
    states_.insert(states_.end(), counters_.begin(), counters_.end());
    if (states_.empty() && block(BlockKind::initial) != nullptr) {
      scope_.fail(block(BlockKind::initial)->text,
                  "the model has no state. Set at least one name here, without let.");
    }
    model_.counters = counters_.size();
    uneventful_ = {states_, values(states_), {}};
    run_events(model_.initial, true);
    model_.initial.outputs = values(states_);
  }

  void check_transition() {
    if (block(BlockKind::transition) == nullptr) return;
    const Tree& tree = *block(BlockKind::transition);
    model_.transition_text = tree.text;
    if (const Tree* const step = match_arguments(scope_, {tree[0].text, {"step"}, 0}, tree[1])[0]) {
      model_.step = Expressions(scope_, BlockKind::constants).known_number(*step, "the step");
      model_.step_text = step->text;
      if (model_.step <= 0 || model_.step == infinity) {
        scope_.fail(step->text,
                    "the step must be above 0 and finite, but is " + show(model_.step) + ".");
      }
      if (scope_.refinement().step > 0) model_.step = scope_.refinement().step;
    }
    bind(states_, Op::previous);
    scope_.past().set_states(states_, Op::previous);
    Graph& graph = scope_.graph();
    const Tree& counters = body(BlockKind::counters);
    const bool has_steps = model_.step > 0 || tree.find(Kind::event) != nullptr ||
                           counters.find(Kind::restart) != nullptr;
    Cuts cuts = {
        .periods = restart_counters(scope_, counters,
                                    has_steps ? graph.leaf(Op::is_first_step) : graph.constant(1))};
    model_.transition.statements = run(BlockKind::transition);
    uneventful_.next = values(states_);
    cuts.events = run_events(model_.transition, false);
    model_.transition.outputs = values(states_);
    scope_.sites().events = cuts.events;
    // To cut a step of a model in discrete time would move it twice.
    if (model_.step > 0 || std::ranges::count(parts_reading(input::row, model_.transition.outputs),
                                              graph.leaf(Op::step)) > 0)
      model_.cuts = std::move(cuts);
  }

  void check_observation() {
    bind(states_, Op::state);
    scope_.past().set_states(states_, Op::state);
    Statements statements(scope_, BlockKind::observation, replacements_);
    model_.observation.statements = statements.run(body(BlockKind::observation));
    freeze(Role::observation);
    std::vector<std::string> names;
    const Slots slots = list(Role::observation, names, "observations");
    if (slots.empty()) {
      scope_.fail(block(BlockKind::observation)->text,
                  "nothing is observed. Give a column's law, such as y ~ normal(x, 1).");
    }
    for (std::size_t k = 0; k < slots.size(); ++k) {
      model_.observations.push_back(statements.observations().at(slots[k]));
      model_.observations.back().name = names[k];
    }
    model_.observation.outputs = values(slots);
  }

  void check_derived() {
    run(BlockKind::derived);
    freeze(Role::derived);
    std::vector<std::string> names;
    const Terms all = values(list(Role::derived, names, "derived quantities"));
    std::size_t first = 0;
    for (const Variable* const variable : scope_.all(Role::derived)) {
      const std::size_t end = first + entry_count(variable->shape);
      const bool varies = std::any_of(all.data() + first, all.data() + end,
                                      [](Term term) { return term.reads(~input::parameters); });
      Quantities& quantities = varies ? model_.of_states : model_.of_parameters;
      for (; first < end; ++first) {
        quantities.names.push_back(names[first]);
        quantities.values.push_back(all[first]);
      }
    }
  }

  void add_hidden_states() {
    Past& past = scope_.past();
    Graph& graph = scope_.graph();
    const auto add = [&](const std::string& name, Term first, Term next) {
      model_.states.push_back(name);
      model_.initial.outputs.push_back(first);
      model_.transition.outputs.push_back(next);
      ++model_.hidden;
    };
    model_.memories = past.memories();
    for (const auto& [state, lag] : model_.memories) {
      const Term given = past.first_value(states_[state], lag);
      add("lag(" + model_.states[state] + ", " + std::to_string(lag) + ")",
          given.exists() ? given : model_.initial.outputs[state],
          graph.leaf(Op::previous, past.place_of(state, lag - 1)));
      model_.state_labels.push_back(Labels(model_.state_labels[state]));
    }
    if (model_.states.empty()) add("(none)", graph.constant(0), graph.constant(0));
    model_.state_labels.resize(model_.states.size());
  }

  /// The column of an observation that was read before all of them were known.
  std::size_t column_of(const Past::NamedInput& named) {
    const Variable* const variable = scope_.find(named.name);
    if (variable == nullptr || variable->role != Role::observation)
      scope_.fail(named.name, quote(named.name) + " is never observed.");
    const std::string name = entry_name(named.name, named.indices, variable->shape);
    const Shapes& assumed = scope_.past().assumed_shapes();
    const bool fits = !assumed.contains(named.name) || assumed.at(named.name) == variable->shape;
    if (const auto found = columns_.find(name); fits && found != columns_.end())
      return found->second;
    scope_.fail(named.name, "this does not fit " + quote(named.name) + ", which is " +
                                describe(variable->shape) + ".");
  }

  void settle_row_inputs() {
    Past& past = scope_.past();
    for (std::size_t k = 0; k < model_.observations.size(); ++k) {
      Observation& observation = model_.observations[k];
      columns_[observation.name] = k;
      observation.censoring = std::ranges::count(scope_.data().censored_columns, k) == 0
                                  ? scope_.graph().constant(0)
                                  : past.row_input({{RowInput::Source::censoring, k}, {}, {k}});
    }
    for (const Past::NamedInput& named : past.row_inputs()) {
      RowInput& added = model_.row_inputs.emplace_back(named.input);
      if (added.source == RowInput::Source::observation ||
          added.source == RowInput::Source::missing)
        added.column = column_of(named);
    }
    Absence absence([&](Term leaf) { return model_.is_lagged(leaf); }, Absence::Reach::needed);
    for (std::size_t k = 0; k < model_.observations.size(); ++k)
      model_.observations[k].is_dropped = absence.of(model_.observation.outputs[k]);
  }

  void settle_sites() {
    model_.sites = std::move(scope_.sites());
    std::map<std::size_t, std::size_t> state_of_slot;
    for (std::size_t k = 0; k < states_.size(); ++k) state_of_slot[states_[k]] = k;
    for (Sites::Rate& rate : model_.sites.rates) {
      if (rate.source.exists()) rate.state = state_of_slot.at(rate.state);
    }
    if (scope_.data().dates == false) list_dates(parse(source_, true), model_.sites.subtractions);
  }

  const Source& source_;
  Tree tree_;
  Tree no_statements_ = {Kind::body, {}, {}};
  std::array<const Tree*, block_names.size()> blocks_{};
  Scope scope_;
  const Replacements& replacements_;
  CheckedModel model_;
  Slots states_;
  Slots counters_;
  Uneventful uneventful_;
  std::map<std::string, std::size_t> columns_;
};

}  // namespace

CheckedModel check(const Source& source, Graph& graph, const Replacements& constants,
                   const DataOutline& data, Refinement refinement) {
  ModelChecker first(source, graph, constants, data, refinement);
  std::exception_ptr failure;
  try {
    return first.check();
  } catch (const InputError&) {
    failure = std::current_exception();
  }
  // If no shape does, the fault is that of the attempt which got furthest.
  std::size_t furthest = first.progress();
  for (Shapes& shapes : first.other_shapes()) {
    ModelChecker again(source, graph, constants, data, refinement, std::move(shapes));
    try {
      return again.check();
    } catch (const InputError&) {
      if (again.progress() > furthest) failure = std::current_exception();
      furthest = std::max(furthest, again.progress());
    }
  }
  std::rethrow_exception(failure);
}

}  // namespace plait::equations
