#pragma once

#include <atomic>

#include "optimisation/compile.hpp"

namespace plait::equations {

/// A program that is compiled when it is first run. A text has some twenty, and a run needs few.
class LazyProgram {
 public:
  /// It has no outputs.
  LazyProgram() : state_(std::make_unique<State>()) { state_->is_ready = true; }

  /// `make` is called with the graph locked.
  LazyProgram(Graph& graph, std::function<Program()> make)
      : state_(std::make_unique<State>(&graph, std::move(make))) {}

  /// Many threads may ask.
  const Program& get() const {
    if (!state_->is_ready.load(std::memory_order_acquire)) {
      const auto held = state_->graph->lock();
      if (!state_->is_ready) state_->program = state_->make();
      state_->is_ready = true;
    }
    return state_->program;
  }

  operator const Program&() const { return get(); }

 private:
  struct State {
    explicit State(Graph* owner = nullptr, std::function<Program()> maker = {})
        : graph(owner), make(std::move(maker)) {}

    Graph* graph;
    std::function<Program()> make;
    Program program;
    std::atomic<bool> is_ready = false;
  };

  std::unique_ptr<State> state_;
};

}  // namespace plait::equations
