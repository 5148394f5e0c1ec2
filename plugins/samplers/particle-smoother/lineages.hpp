// Smoothers that follow the ancestors which a filter reports.
#pragma once

#include "../common/state_summary.hpp"
#include "plait/toolkit/history.hpp"

namespace plait::smoother {

inline void copy_generation(const Generation& generation, const Block& states,
                            View<Index> ancestors) {
  for (std::size_t k = 0; k < states.components; ++k) {
    std::copy_n(generation.particles.states[k], states.count, states[k]);
  }
  if (generation.ancestors != nullptr)
    std::copy_n(generation.ancestors, states.count, ancestors.data());
}

/// Weighs every state by the final weights of its descendants (Kitagawa, 1996).
class Tracer final : public FilterObserver {
 public:
  Tracer(std::size_t rows, StateSummary& summary) : rows_(rows), summary_(summary) {}

  void observe(const Row& row, const Generation& generation) override {
    const ConstBlock& states = generation.particles.states;
    if (row.index == 0)
      history_.begin({rows_, states.components, states.count}, History::Keep::lineages);
    history_.open(row.index);
    copy_generation(generation, history_.states(row.index), history_.ancestors(row.index));
    if (row.index + 1 < rows_) return;
    history_.trace_all(generation.particles.weights,
                       [&](std::size_t index, const ConstBlock& block, const double* weights) {
                         summary_.assign(index, block, weights);
                       });
  }

 private:
  std::size_t rows_;
  StateSummary& summary_;
  History history_;
};

/// Weighs every state by its descendants `lag` rows later (Kitagawa and Sato, 2001). That trades
/// the variance of coalesced paths for a bias.
class FixedLag final : public FilterObserver {
 public:
  FixedLag(std::size_t rows, std::size_t lag, StateSummary& summary)
      : rows_(rows),
        lag_(std::min(lag, rows - 1)),
        summary_(summary),
        states_(lag_ + 1),
        ancestors_(lag_ + 1) {}

  void observe(const Row& row, const Generation& generation) override {
    const std::size_t count = generation.particles.count();
    const auto states = [&](std::size_t index) {
      return states_[index % states_.size()].block(generation.particles.states.components, count);
    };
    const auto ancestors = [&](std::size_t index) {
      return ancestors_[index % ancestors_.size()].take(count);
    };
    copy_generation(generation, states(row.index), ancestors(row.index));
    if (row.index < lag_) return;
    weights_.assign(generation.particles.weights, generation.particles.weights + count);
    for (std::size_t index = row.index; index + lag_ > row.index; --index) {
      if (row.index + 1 == rows_) summary_.assign(index, states(index), weights_.data());
      inherited_.assign(count, 0);
      const View<Index> parents = ancestors(index);
      for (std::size_t i = 0; i < count; ++i) inherited_[parents[i]] += weights_[i];
      weights_.swap(inherited_);
    }
    summary_.assign(row.index - lag_, states(row.index - lag_), weights_.data());
  }

 private:
  std::size_t rows_;
  std::size_t lag_;
  StateSummary& summary_;
  std::vector<Buffer<>> states_;
  std::vector<Buffer<Index>> ancestors_;
  std::vector<double> weights_;
  std::vector<double> inherited_;
};

}  // namespace plait::smoother
