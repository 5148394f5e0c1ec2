// Optimisation turns each function of an analysed model into programs.
#pragma once

#include "analysis/analysed_model.hpp"
#include "optimisation/lazy_program.hpp"

namespace plait::equations {

/// A function of particles, for either layout of the parameters.
struct Routine {
  const Function* function = nullptr;
  LazyProgram with_shared_parameters;
  LazyProgram with_own_parameters;
};

struct CompiledMove {
  Routine simulator;
  Routine log_density;
  Routine noise;
  LazyProgram law;
};

/// It refers to the two models and their graph. A program that the model lacks has no outputs.
struct CompiledModel {
  CompiledModel(const CheckedModel& checked, const AnalysedModel& model);
  CompiledModel(const CompiledModel&) = delete;
  CompiledModel& operator=(const CompiledModel&) = delete;

  /// The first compiling of an ODE adds to the graph, and the order of a graph's nodes affects
  /// rounding. So a model with one calls this before any threads could race to it.
  void compile_transition() const;

  /// The values that depend on the parameters alone, and that anything else reads. `Model::derive`
  /// computes them once, and they then follow the parameters, shared or not. Its last output is
  /// `CheckedModel::is_possible`.
  Program derive;
  DerivedValues derived;  ///< Where each of those lies.
  CompiledMove initial;
  CompiledMove transition;
  Routine observation_density;
  Routine whole_row_density;
  Routine observation_simulator;
  LazyProgram observation_law;
  /// Whether each observation is dropped, unless none ever is.
  Program dropped;
  Program of_parameters;
  Routine of_states;  ///< It has no function, since no value is a fault.

  // Each particle of these belongs to a row of its own.
  LazyProgram transition_density_by_row;
  LazyProgram observation_density_by_row;
  LazyProgram observation_derivatives_by_row;
};

}  // namespace plait::equations
