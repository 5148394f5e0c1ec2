// Checking resolves names, writes out loops and arrays, and turns each block into a graph.
#pragma once

#include <map>

#include "checking/array.hpp"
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
};

struct Observation {
  std::string name;
  /// The leaf by which its own `custom` density reads it. Its index means nothing.
  Term self;
  /// One for each branch that gives it a law.
  Terms draws;
};

struct CheckedModel {
  std::vector<std::string> constants;
  std::vector<DeclaredParameter> parameters;
  std::vector<std::string> covariates;
  std::vector<std::string> states;  ///< The counters come last.
  std::size_t counters = 0;
  std::vector<Observation> observations;

  /// Each gives the states. `transition` is one step, from the leaves `Op::previous`.
  Function initial;
  Function transition;
  /// Gives the observations as draws, from the leaves `Op::state`.
  Function observation;

  /// The longest step, and where the text sets it; or 0, for one step a row.
  double step = 0;
  Span step_text;
  Span transition_text;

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
CheckedModel check(const Source& source, Graph& graph, const Replacements& constants = {});

}  // namespace plait::equations
