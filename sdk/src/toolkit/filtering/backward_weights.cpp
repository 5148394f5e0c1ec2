#include "plait/toolkit/filtering/backward_weights.hpp"

namespace plait {

double BackwardWeights::log_mean(const BoundModel& model, const Row& row, const double* state,
                                 const ConstBlock& previous, const double* previous_log_weights) {
  const Block copies = copies_.block(previous.components, previous.count);
  const View<double> log_weights = log_weights_.take(previous.count);
  broadcast(state, copies);
  model.transition_log_density(row, previous, copies, log_weights.data());
  carry(log_weights, previous_log_weights, 0);
  const double result = weights_.assign_logs(previous, log_weights.data());
  if (is_fault(result)) model.fault("transition_log_density", row);
  return result;
}

const Weighted& BackwardWeights::weigh(const BoundModel& model, const Row& row, const double* state,
                                       const ConstBlock& previous,
                                       const double* previous_log_weights) {
  if (log_mean(model, row, state, previous, previous_log_weights) == -infinity) {
    throw std::runtime_error(std::string("model \"") + model.problem().model_name +
                             "\": transition_log_density says that a state on row " +
                             std::to_string(row.index + 1) +
                             " is impossible, although the model's transition led to it.");
  }
  return weights_;
}

}  // namespace plait
