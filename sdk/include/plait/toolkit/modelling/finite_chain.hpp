#pragma once

#include <vector>

#include "plait/abi/finite_states.hpp"
#include "plait/toolkit/bound_model.hpp"

namespace plait {

/// The probabilities of a model with `FiniteStates`, at one value of the parameters.
class FiniteChain {
 public:
  explicit FiniteChain(const Problem& problem);

  /// Returns false if the model finds these parameters impossible.
  bool bind(View<const double> parameters);

  const BoundModel& model() const { return model_; }
  std::size_t labels() const { return initial_.size(); }
  const std::vector<double>& initial() const { return initial_; }
  /// The probability of a move from i to j is at `i * labels() + j`.
  const std::vector<double>& transition() const { return transition_; }

  /// log p(y | label) for each label of each of these rows. Valid until the next call.
  View<double> emission_log_densities(View<const Row> rows);

 private:
  BoundModel model_;
  const FiniteStates& states_;
  std::vector<double> initial_;
  std::vector<double> transition_;
  Buffer<> log_densities_;
};

/// The label that covers `fraction`, in (0, 1), of the total weight, which must be positive.
inline std::size_t locate_label(View<const double> weights, double fraction) {
  double total = 0;
  for (const double weight : weights) total += weight;
  const double wanted = fraction * total;
  std::size_t label = 0;
  double reached = 0;
  for (std::size_t k = 0; k + 1 < weights.size(); ++k) {
    reached += weights[k];
    label += reached <= wanted ? 1 : 0;
  }
  return label;
}

/// Turns log-weights into weights of which the largest is 1, and returns the log of that unit.
double exponentiate(View<double> log_weights);

}  // namespace plait
