#include "checking/starts.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/affine.hpp"
#include "analysis/simulator.hpp"
#include "checking/start_laws.hpp"
#include "graph/arithmetic.hpp"
#include "plait/math/steps.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

bool is_label_draw(Term term) {
  return term.is(Op::draw) && (term->law == Law::categorical || term->law == Law::bernoulli);
}

class StationaryStarts {
 public:
  StationaryStarts(Scope& scope, const Uneventful& states, CheckedModel& model)
      : scope_(scope), graph_(scope.graph()), states_(states), model_(model) {}

  void settle() {
    find_starts();
    if (starts_.empty()) return;
    for (auto& [state, start] : starts_) start.is_finite = !label_draws(state).empty();
    for (const auto& [state, lag] : model_.memories) {
      if (starts_.contains(state)) starts_[state].remembered = lag;
    }
    Group gaussian;
    for (auto& [state, start] : starts_) {
      check_inputs(state);
      start.is_finite ? start_chain(state) : gaussian.push_back(state);
    }
    if (!gaussian.empty()) start_gaussian(gaussian);
    rewrite_initial();
  }

 private:
  using Group = std::vector<std::size_t>;

  struct Start {
    Span where;
    Term placeholder;
    Term next;  ///< Its transition, which for a Gaussian state is put in noise form.
    bool is_finite = false;
    std::size_t read = 0;        ///< The longest memory of it that these transitions read.
    std::size_t remembered = 0;  ///< The longest that the model keeps.
    Terms values = {};           ///< The latest is last.
  };

  /// Where the entries of an affine law lie, for one state.
  struct Line {
    Term offset;
    std::vector<std::pair<Memory, Term>> slopes;
    std::map<std::size_t, Term> noises;
  };

  [[noreturn]] void refuse(std::size_t state, const std::string& reason) const {
    scope_.fail(starts_.at(state).where,
                quote(model_.states[state]) + " cannot start stationary: " + reason + ".");
  }

  void find_starts() {
    TermMap<Group> holders;
    for (std::size_t state = 0; state < states_.first.size(); ++state)
      holders[states_.first[state]].push_back(state);
    for (const Statement& statement : model_.initial.statements) {
      for (const Term value : statement.values) {
        if (!value.is(Op::draw) || value->law != Law::stationary ||
            !placeholders_.insert(value).second || value[0].is(0.0))
          continue;
        const Span name = statement.where.substr(0, statement.where.find_first_of("[~ \t\r\n/"));
        Group& named = holders[value];
        std::erase_if(named, [&](std::size_t state) {
          return scope_.slot(states_.slots[state]).name != name;
        });
        if (named.size() != 1) {
          scope_.fail(statement.where,
                      "stationary() must settle the first value of one state. It cannot follow "
                      "let or lag, or stand in a branch, and \"initial\" must not change that "
                      "value afterwards or copy it within its array.");
        }
        starts_[named[0]] = {statement.where, value, states_.next[named[0]]};
      }
    }
  }

  /// What a leaf of `Op::previous` holds.
  Memory memory_at(std::size_t place) const {
    const std::size_t shown = states_.slots.size();
    return place < shown ? Memory{place, 0} : model_.memories[place - shown];
  }

  /// The draws of `categorical` or `bernoulli` that may be the state's next value.
  Terms label_draws(std::size_t state) const {
    Terms parts = reachable({states_.next[state]}, [](Term part) { return !part.is(Op::select); });
    std::erase_if(parts, std::not_fn(is_label_draw));
    return parts;
  }

  void check_inputs(std::size_t state) {
    const Start& start = starts_[state];
    const Terms parts = reachable({states_.next[state]});
    scope_.spend(start.where, parts.size());
    for (const Term part : parts) {
      if (model_.is_lagged(part) &&
          model_.row_inputs[part->index - model_.covariates.size()].source ==
              RowInput::Source::observation)
        refuse(state, "its transition reads an earlier observation");
      if (part.is(Op::step) || part.is(Op::time)) guesses_step_ = std::isnan(scope_.data().start);
      if (!part.is(Op::previous)) continue;
      const auto [other, lag] = memory_at(part->index);
      const std::string reads = "its transition reads " + quote(model_.states[part->index]);
      if (start.is_finite && part->index != state)
        refuse(state, reads + ", but a finite state may read only its own last value");
      if (!starts_.contains(other))
        refuse(state, reads + ", which does not. Start both so, or give this one another law");
      if (starts_[other].is_finite != start.is_finite)
        refuse(state, reads + ", which is finite, so its law is not normal");
      starts_[other].read = std::max(starts_[other].read, lag);
    }
  }

  /// The law is that of a model which has for ever taken its first step.
  Substitution at_first_step() const {
    const DataOutline& data = scope_.data();
    double length = data.first_gap > 0 ? data.first_gap : 1;
    if (model_.step > 0) {
      // `Schedule` refuses a gap of more steps, and names the line.
      length = data.first_gap > 0 && length / model_.step <= limits::steps_in_gap
                   ? length / static_cast<double>(step_count(length, model_.step))
                   : model_.step;
    }
    Substitution substitution;
    substitution.replace(graph_.leaf(Op::step), graph_.constant(length));
    substitution.replace(graph_.leaf(Op::time),
                         graph_.constant(std::isnan(data.start) ? 0 : data.start));
    return substitution;
  }

  Term draw(Span where, Law law, Terms operands) {
    const Term drawn = graph_.random(Op::draw, std::move(operands), law);
    statements_.push_back({where, drawn[0], {drawn}, {}});
    return drawn;
  }

  void require(std::size_t state, Term condition, const std::string& otherwise) {
    if (condition.is(0.0) && !guesses_step_) refuse(state, otherwise);
    model_.is_possible = both(model_.is_possible, condition);
  }

  /// The chance of each label, from `first` on, when the next value is `term`.
  Terms chances_of(std::size_t state, Term term, double first, std::size_t count, int depth = 0) {
    constexpr int deepest = 64;
    scope_.spend(starts_[state].where, count);
    Terms chances(count, graph_.constant(0));
    const auto is_random_term = [](Term part) { return part.reads(input::particle); };
    if (term.is(Op::select) && !is_random_term(term[0]) && depth < deepest) {
      const Terms yes = chances_of(state, term[1], first, count, depth + 1);
      const Terms no = chances_of(state, term[2], first, count, depth + 1);
      for (std::size_t k = 0; k < count; ++k) chances[k] = select(term[0], yes[k], no[k]);
    } else if (term.is(Op::constant) && is_whole(term->number) && term->number >= first &&
               term->number < first + static_cast<double>(count)) {
      chances[static_cast<std::size_t>(term->number - first)] = graph_.constant(1);
    } else if (!is_label_draw(term) || (term->law == Law::bernoulli) != (first == 0) ||
               std::ranges::any_of(term->operands, is_random_term)) {
      refuse(state,
             "a finite state must be one draw of categorical, or one of bernoulli, from its own "
             "last value and no other draw");
    } else if (term->law == Law::bernoulli) {
      chances = {1.0 - term[1], term[1]};
    } else {
      const Terms weights = arguments_of(term);
      const Term total = std::accumulate(weights.begin(), weights.end(), chances[0]);
      for (std::size_t k = 0; k < weights.size(); ++k)
        chances[k] = weights[k].is(0.0) ? weights[k] : weights[k] / total;
    }
    return chances;
  }

  void start_chain(std::size_t state) {
    Start& start = starts_[state];
    const Terms draws = label_draws(state);
    const bool is_binary = draws[0]->law == Law::bernoulli;
    std::size_t count = 2;
    if (!is_binary)
      count = std::ranges::max(draws, {}, [](Term each) { return each->operands.size(); })
                  ->operands.size() -
              1;
    const std::size_t size = reachable({states_.next[state]}).size();
    Matrix moves = {count, count, {}};
    for (std::size_t k = 0; k < count; ++k) {
      scope_.spend(start.where, size + count * count / 3);
      const double first = is_binary ? 0 : 1;
      Substitution from = at_first_step();
      from.replace(graph_.leaf(Op::previous, state),
                   graph_.constant(first + static_cast<double>(k)));
      std::ranges::copy(chances_of(state, from(states_.next[state]), first, count),
                        std::back_inserter(moves.entries));
    }
    auto [operands, is_unique] = stationary_law(std::move(moves));
    if (!is_unique.reads(input::row))
      require(state, is_unique, "some of its values never lead to the same ones as others");
    if (is_binary) operands.erase(operands.begin());
    operands.insert(operands.begin(), graph_.constant(1));
    start.values = {draw(start.where, draws[0]->law, std::move(operands))};
    go_on({state});
  }

  std::map<std::size_t, Line> linear_lines(const Group& states) {
    Function moves;
    for (const std::size_t state : states) moves.outputs.push_back(states_.next[state]);
    const Terms parts = reachable(moves.outputs);
    const TermSet live(parts.begin(), parts.end());
    std::ranges::copy_if(model_.transition.statements, std::back_inserter(moves.statements),
                         [&](const Statement& statement) {
                           return std::ranges::any_of(
                               statement.values, [&](Term term) { return live.contains(term); });
                         });
    AffineLaw law;
    try {
      moves = make_simulator(moves).function;
      law = affine_law(moves);
    } catch (const Obstacle& obstacle) {
      scope_.fail(obstacle.where.empty() ? starts_[states[0]].where : obstacle.where,
                  std::string("stationary() needs a state that is linear-Gaussian, or a chain of "
                              "categorical or bernoulli draws, but ") +
                      obstacle.what() + ". Give the first state another law.");
    }
    const Terms entries = at_first_step()(law.entries);
    std::map<std::size_t, Line> lines;
    for (std::size_t k = 0; k < states.size(); ++k) {
      lines[states[k]].offset = graph_.constant(0);
      starts_[states[k]].next = moves.outputs[k];
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto [part, row, column] = law.places[k];
      Line& line = lines[states[row]];
      if (part == AffineLaw::Part::offset) line.offset = entries[k];
      if (part == AffineLaw::Part::root) line.noises[column] = entries[k];
      if (part != AffineLaw::Part::matrix) continue;
      if (entries[k].reads(input::row)) {
        refuse(states[row], "its coefficient on " + quote(model_.states[column]) +
                                " reads the data, so the parameters alone do not say whether it "
                                "has such a law");
      }
      line.slopes.emplace_back(memory_at(column), entries[k]);
    }
    return lines;
  }

  /// States are solved together only if they read one another or share a noise.
  void start_gaussian(const Group& states) {
    const std::map<std::size_t, Line> lines = linear_lines(states);
    std::vector<std::size_t> leaders(states_.slots.size());
    std::iota(leaders.begin(), leaders.end(), std::size_t{0});
    const auto leader = [&](std::size_t state) -> std::size_t& {
      while (leaders[state] != state) state = leaders[state] = leaders[leaders[state]];
      return leaders[state];
    };
    std::map<std::size_t, std::size_t> state_of_noise;
    for (const auto& [state, line] : lines) {
      const auto join = [&](std::size_t other) {
        const std::size_t own = leader(state);
        leader(other) = own;
      };
      for (const Term part : reachable({starts_[state].next})) {
        if (part.is(Op::previous)) join(memory_at(part->index).state);
      }
      for (const auto& [noise, entry] : line.noises)
        join(state_of_noise.try_emplace(noise, state).first->second);
    }
    std::map<std::size_t, Group> groups;
    for (const std::size_t state : states) groups[leader(state)].push_back(state);
    for (const auto& [first, group] : groups) start_group(group, autoregression(group, lines));
  }

  Autoregression autoregression(const Group& group, const std::map<std::size_t, Line>& lines) {
    const std::size_t size = group.size();
    Autoregression process;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> places;
    const auto add_term = [&](std::size_t k, std::size_t lag) {
      places[{group[k], lag}] = process.terms.size();
      process.terms.push_back({k, lag});
    };
    for (std::size_t k = 0; k < size; ++k) add_term(k, 0);
    bool is_diagonal = true;
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t lag = 1; lag <= starts_[group[k]].read; ++lag) add_term(k, lag);
      for (const auto& [read, slope] : lines.at(group[k]).slopes)
        is_diagonal = is_diagonal && read.state == group[k] && starts_[group[k]].read == 0;
    }
    const std::size_t terms = process.terms.size();
    if (stationary_work(size, terms, is_diagonal && size == terms) > limits::added_operations) {
      refuse(group[0], "with its lags and the states that it is coupled to, that is a law of " +
                           std::to_string(terms) + " values, which would take more than " +
                           std::to_string(limits::added_operations) + " operations");
    }
    const Term zero = graph_.constant(0);
    process.coefficients = {size, terms, Terms(size * terms, zero)};
    process.noise_covariance = {size, size, Terms(size * size, zero)};
    for (std::size_t i = 0; i < size; ++i) {
      const Line& line = lines.at(group[i]);
      process.offsets.push_back(line.offset);
      for (const auto& [read, slope] : line.slopes)
        process.coefficients(i, places.at({read.state, read.lag})) = slope;
      for (std::size_t j = 0; j <= i; ++j) {
        Term& sum = process.noise_covariance(i, j);
        scope_.spend(starts_[group[i]].where, line.noises.size());
        for (const auto& [noise, entry] : lines.at(group[j]).noises) {
          if (line.noises.contains(noise)) sum = sum + entry * line.noises.at(noise);
        }
        process.noise_covariance(j, i) = sum;
      }
    }
    return process;
  }

  void start_group(const Group& group, const Autoregression& process) {
    const std::string unstable =
        "it wanders or explodes, whatever the parameters. A random walk can start flat()";
    const Matrix& coefficients = process.coefficients;
    for (std::size_t k = 0; k < group.size(); ++k) {
      // The coefficient of a state that only it reads is a root.
      bool is_root = starts_[group[k]].read == 0 && coefficients(k, k).is(Op::constant);
      for (std::size_t i = 0; i < group.size(); ++i)
        is_root = is_root && (i == k || coefficients(i, k).is(0.0));
      if (is_root) require(group[k], less(abs(coefficients(k, k)), graph_.constant(1)), unstable);
    }
    const StationaryGaussian law = stationary_law(process);
    require(group[0], law.exists, unstable);
    Terms surprises;
    for (std::size_t i = 0; i < process.terms.size(); ++i) {
      Start& start = starts_[group[process.terms[i].state]];
      Term mean = law.means[i];
      for (std::size_t j = 0; j < i; ++j) mean = mean + law.slopes(i, j) * surprises[j];
      const Term value = draw(start.where, Law::normal, {graph_.constant(1), mean, law.sds[i]});
      surprises.push_back(value - mean);
      start.values.insert(start.values.begin(), value);
    }
    go_on(group);
  }

  /// Runs the transition on from the stationary values, until they fill every memory.
  void go_on(const Group& group) {
    const Span where = starts_[group[0]].where;
    Terms next;
    for (const std::size_t state : group) next.push_back(starts_[state].next);
    const Terms parts = reachable(next);
    const auto is_short = [&](std::size_t state) {
      return starts_[state].values.size() <= starts_[state].remembered;
    };
    const Terms standard = {graph_.constant(1), graph_.constant(0), graph_.constant(1)};
    scope_.spend(where, 1);
    while (std::ranges::any_of(group, is_short)) {
      scope_.spend(where, parts.size());
      Substitution step = at_first_step();
      for (const Term part : parts) {
        if (!part.is(Op::previous)) continue;
        const auto [state, lag] = memory_at(part->index);
        step.replace(part, starts_[state].values.rbegin()[static_cast<std::ptrdiff_t>(lag)]);
      }
      for (const Term part : parts) {
        if (part.is(Op::noise)) step.replace(part, draw(where, Law::normal, standard));
        if (part.is(Op::draw)) step.replace(part, draw(where, part->law, step(part->operands)));
      }
      for (const std::size_t state : group)
        starts_[state].values.push_back(step(starts_[state].next));
    }
  }

  void rewrite_initial() {
    Substitution settled;
    for (const auto& [state, start] : starts_)
      settled.replace(start.placeholder, start.values.back());
    std::erase_if(model_.initial.statements, [&](const Statement& statement) {
      return std::ranges::any_of(statement.values,
                                 [&](Term value) { return placeholders_.contains(value); });
    });
    model_.initial = model_.initial.rebuilt(settled);
    // The new draws read no other, so they can all come first.
    model_.initial.statements.insert(model_.initial.statements.begin(), statements_.begin(),
                                     statements_.end());
    for (std::size_t k = 0; k < model_.memories.size(); ++k) {
      const auto [state, lag] = model_.memories[k];
      if (!starts_.contains(state) || scope_.past().first_value(states_.slots[state], lag).exists())
        continue;
      model_.initial.outputs[states_.slots.size() + k] =
          starts_[state].values.rbegin()[static_cast<std::ptrdiff_t>(lag)];
    }
  }

  Scope& scope_;
  Graph& graph_;
  const Uneventful& states_;
  CheckedModel& model_;
  std::map<std::size_t, Start> starts_;  ///< By state.
  TermSet placeholders_;
  bool guesses_step_ = false;  ///< Whether a law depends on data that the model does not have yet.
  std::vector<Statement> statements_;  ///< Those of the new draws.
};

}  // namespace

void settle_stationary_starts(Scope& scope, const Uneventful& states, CheckedModel& model) {
  StationaryStarts(scope, states, model).settle();
}

}  // namespace plait::equations
