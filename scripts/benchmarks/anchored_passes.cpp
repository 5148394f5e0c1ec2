// Usage: anchored_passes JOB FILTER PASSES PARAMETER...
// Anchors the filter at the parameters, and runs it on either side of them in turn, so that each
// pass needs a new guide. Prints each estimate, and then the CPU seconds of a pass.
#include <ctime>
#include <iostream>

#include "plait/abi/approximation.hpp"
#include "plait/abi/filter.hpp"
#include "plait/abi/prior.hpp"
#include "plait/host.hpp"

int main(int count, char** words) {
  plait::Workbench bench({.file = words[1]});
  const auto filter = bench.make<plait::Filter>(words[2]);
  const int passes = std::stoi(words[3]);
  std::vector<double> parameters;
  for (int k = 4; k < count; ++k) parameters.push_back(std::stod(words[k]));
  if (auto* const approximation = plait::find<plait::ApproximateLikelihood>(*filter)) {
    approximation->anchor(parameters);
    approximation->approximate(parameters);
  }
  const plait::Prior& prior = *bench.problem().prior;
  std::vector<double> position(prior.dimension());
  prior.unconstrain(parameters, position);
  plait::Random random({1});
  std::cout.precision(12);
  const std::clock_t start = std::clock();
  for (int pass = 0; pass < passes; ++pass) {
    std::vector<double> moved = position;
    moved[0] += pass % 2 == 0 ? 0.005 : -0.005;
    prior.constrain(moved, parameters);
    std::cout << filter->run({.parameters = parameters}, random) << '\n';
  }
  std::cout << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / passes << '\n';
}
