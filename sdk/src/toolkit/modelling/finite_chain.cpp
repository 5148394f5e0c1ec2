#include "plait/toolkit/modelling/finite_chain.hpp"

namespace plait {

FiniteChain::FiniteChain(const Problem& problem)
    : model_(problem),
      states_(*model_.capability<FiniteStates>()),
      initial_(problem.model->info().categories),
      transition_(initial_.size() * initial_.size()) {}

bool FiniteChain::bind(View<const double> parameters) {
  if (!model_.bind(parameters)) return false;
  states_.chain(model_.parameters().data, initial_.data(), transition_.data());
  if (std::any_of(initial_.begin(), initial_.end(), is_fault) ||
      std::any_of(transition_.begin(), transition_.end(), is_fault)) {
    model_.fault("chain", model_.rows()[0]);
  }
  return true;
}

View<double> FiniteChain::emission_log_densities(View<const Row> rows) {
  const View<double> values = log_densities_.take(rows.size() * labels());
  states_.emission_log_densities(model_.parameters().data, rows, values.data());
  // Counting has no early exit, so it runs a vector at a time.
  const auto faulty = [](double value) { return is_fault(value); };
  if (std::count_if(values.begin(), values.end(), faulty) > 0) {
    const auto place = std::find_if(values.begin(), values.end(), faulty) - values.begin();
    model_.fault("emission_log_densities", rows[static_cast<std::size_t>(place) / labels()]);
  }
  return values;
}

double exponentiate(View<double> log_weights) {
  const double top = *std::max_element(log_weights.begin(), log_weights.end());
  for (double& weight : log_weights) weight = top == -infinity ? 0 : std::exp(weight - top);
  return top;
}

}  // namespace plait
