// Checking resolves names, writes out loops and arrays, and turns each block into a graph.
#pragma once

#include <map>

#include "checking/scope.hpp"
#include "graph/function.hpp"
#include "plait/abi/views.hpp"

namespace plait::equations {

/// As `plait::Parameter`. Each row of a matrix is one of these.
struct DeclaredParameter {
  std::string name;
  double lower = -infinity;
  double upper = infinity;
  std::string prior;
  std::size_t size = 1;
  bool simplex = false;
  bool is_named = false;  ///< Whether a prior reads it.
};

/// A name of the text. Each size comes with the place of its dimension, if it has one.
struct DeclaredArray {
  std::string name;
  std::vector<std::pair<std::size_t, std::optional<std::size_t>>> sizes;
};

struct Observation {
  std::string name;
  /// The leaf by which its own `custom` density reads it. Its index means nothing.
  Term self;
  /// One for each branch that gives it a law.
  Terms draws;
  /// Whether it needs a lag that this row lacks, so that the likelihood is conditional on it.
  Term is_dropped;
  /// The `Censoring` of its cell, as a number. It is the constant 0 if its column has none.
  Term censoring;
};

/// What `derived` reports.
struct Quantities {
  std::vector<std::string> names;
  Terms values;
};

/// Times that differ by less are the same, but for rounding. The second is a share of a period.
inline double slack_at(double time) { return 1e-11 * std::max(1.0, std::abs(time)); }
inline constexpr double period_slack = 1e-8;

/// The times at which steps are cut.
struct Cuts {
  std::map<double, Span> events;
  /// Each multiple of these, from the first row's time.
  std::map<double, Span> periods;
};

struct CheckedModel {
  std::vector<std::string> constants;
  std::vector<DeclaredParameter> parameters;
  std::vector<std::string> covariates;
  std::vector<RowInput> row_inputs;
  /// Those of `initial`, the counters, and then the hidden ones. Those are the memories; or else,
  /// in a model with no states, one that is always 0.
  std::vector<std::string> states;
  std::size_t counters = 0;
  std::size_t hidden = 0;
  std::vector<Memory> memories;
  std::vector<Observation> observations;

  std::vector<Dimension> dimensions;
  /// For each state, observation and covariate, and each value of the parameters. A memory has the
  /// labels of its state.
  std::vector<Labels> state_labels, observation_labels, covariate_labels, parameter_labels;
  std::vector<DeclaredArray> parameter_arrays, covariate_arrays, observation_arrays;

  /// Each gives the states. `transition` is one step, from the leaves `Op::previous`.
  Function initial;
  Function transition;
  /// Gives the observations as draws, from the leaves `Op::state`.
  Function observation;
  Quantities of_parameters;
  Quantities of_states;  ///< From the leaves `Op::state`.
  /// Whether the parameters, which alone it reads, are jointly possible.
  Term is_possible;

  /// The longest step, and where the text sets it; or 0, for one step a row.
  double step = 0;
  Span step_text;
  Span transition_text;
  /// None if the transition does not heed the length of a step.
  Cuts cuts;
  Sites sites;

  /// Whether it is the leaf of an earlier observation or covariate.
  bool is_lagged(Term term) const {
    return term.is(Op::covariate) && term->index >= covariates.size() &&
           row_inputs[term->index - covariates.size()].source <= RowInput::Source::observation;
  }

  bool is_counter(Term term) const {
    const std::size_t end = states.size() - hidden;
    return term.is(Op::state) && term->index < end && term->index + counters >= end;
  }

  /// How many numbers the parameters hold.
  std::size_t parameter_values() const {
    std::size_t count = 0;
    for (const DeclaredParameter& parameter : parameters) count += parameter.size;
    return count;
  }
};

/// The job's values for some of the text's constants. The caller refuses names that it lacks.
using Replacements = std::map<std::string, Array, std::less<>>;

/// Parses and checks. Throws `InputError`, which points at the cause.
CheckedModel check(const Source& source, Graph& graph, const Replacements& constants = {},
                   const DataOutline& data = {}, Refinement refinement = {});

}  // namespace plait::equations
