#include "varied_parameters.hpp"

#include <algorithm>
#include <sstream>

#include "plait/abi/prior.hpp"

namespace plait {

void VariedTerm::check(double value, const Options& option) const {
  if (value > lower && value < upper) return;
  std::ostringstream message;
  message << "this takes " << name << " to " << value << ", but the model needs it inside ("
          << lower << ", " << upper << ").";
  option.fail(message.str());
}

std::vector<VariedTerm> varied_terms(const Problem& problem, const Options& names) {
  const View<const PriorTerm> terms = problem.prior->terms();
  std::vector<std::string> wanted;
  std::ranges::transform(names.items(), std::back_inserter(wanted), &Options::text);
  std::vector<std::string> unknown = wanted;
  std::string known;
  std::vector<VariedTerm> varied;
  std::size_t index = 0;
  for (const Parameter& parameter : problem.model->info().parameters) {
    known.append(known.empty() ? "" : ", ").append(parameter.name);
    for (const std::size_t end = index + parameter.size; index < end; ++index) {
      const auto means_it = [&](const std::string& name) {
        return name == parameter.name || name == terms[index].name;
      };
      std::erase_if(unknown, means_it);
      const bool named = std::any_of(wanted.begin(), wanted.end(), means_it);
      if (named && parameter.simplex) {
        names.fail(std::string(parameter.name).append(" sums to 1, so no entry can change alone."));
      }
      const bool usual = terms[index].free || problem.prior->dimension() == 0;
      if (named || (!names.given() && usual && !parameter.simplex)) {
        varied.push_back({index, terms[index].name, parameter.lower, parameter.upper});
      }
    }
  }
  if (!unknown.empty()) {
    names.fail("the model has no parameter \"" + unknown[0] + "\". It has: " + known + ".");
  }
  if (varied.empty()) names.fail("there is no parameter to vary. Name one of: " + known + ".");
  return varied;
}

}  // namespace plait
