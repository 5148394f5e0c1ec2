#include "optimisation/hoisting.hpp"

namespace plait::equations {

Terms parts_of_parameters(const Terms& terms) {
  const auto is_hoisted = [](Term term) {
    return term->inputs == input::parameters && !is_leaf(term->op);
  };
  Terms parts = reachable(
      terms, [&](Term term) { return is_hoisted(term) || !term.reads(input::parameters); });
  std::erase_if(parts, std::not_fn(is_hoisted));
  return parts;
}

Hoisted::Hoisted(Graph& graph, const Terms& given, std::size_t parameter_values)
    : own(parameter_values) {
  const auto held = graph.lock();
  const Terms parts = parts_of_parameters(given);
  program = ScalarProgram(leaves_of(graph, Op::parameter, own), parts, own);
  parameters = leaves_of(graph, Op::parameter, own + parts.size());
  Substitution taken_out;
  for (std::size_t k = 0; k < parts.size(); ++k) taken_out.replace(parts[k], parameters[own + k]);
  terms = taken_out(given);
}

}  // namespace plait::equations
