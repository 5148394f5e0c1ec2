#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plait/abi/filter.hpp"
#include "plait/plugin.hpp"

namespace plait::choice {

/// One of the filters to choose among. Its costs are in particles of the bootstrap filter.
struct Candidate {
  std::string name;
  std::unique_ptr<Filter> filter;
  double fixed_cost = 0;
  double particle_cost = 1;
  /// Whether it only moves and weighs, so that its generations follow the filtering law.
  bool is_plain = true;
  bool is_unbiased = true;

  double cost(double particles) const { return fixed_cost + particles * particle_cost; }

  /// The log of an estimate with about so many particles, or -infinity after a fault. The stream is
  /// that of the `number` alone.
  double estimate(View<const double> parameters, std::size_t particles, std::size_t number) const;
};

/// Those of the option `candidates` that can be made, and are affordable.
struct Candidates {
  /// Throws the first one's `InputError` if none can be made.
  explicit Candidates(Context& context);

  std::vector<Candidate> all;
  /// About how many operations a particle of the bootstrap filter takes over all the rows.
  double particle_operations;
};

}  // namespace plait::choice
