#include "optimisation/hoisting.hpp"

#include <algorithm>

namespace plait::equations {

DerivedValues::DerivedValues(const std::vector<const Function*>& functions,
                             std::size_t parameter_values) {
  Terms outputs;
  for (const Function* function : functions) {
    outputs.insert(outputs.end(), function->outputs.begin(), function->outputs.end());
  }
  const auto is_hoisted = [](Term term) {
    return term->inputs == input::parameters && !is_leaf(term->op);
  };
  for (const Term term : reachable(outputs, is_hoisted)) {
    if (!is_hoisted(term)) continue;
    places_[term] = parameter_values + terms_.size();
    terms_.push_back(term);
  }
}

}  // namespace plait::equations
