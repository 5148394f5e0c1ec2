#pragma once

#include <vector>

#include "plait/abi/context.hpp"
#include "plait/abi/sampler.hpp"

namespace plait {

/// Sums, with factors of either sign, of estimates of each state's first two moments. The factors
/// of each row must come to 1. Labels count as a 0 or a 1 for each category.
class StateSums {
 public:
  explicit StateSums(const Problem& problem);

  void clear();

  /// Adds `factor` times the weighted average over these states. The weights need not sum to 1.
  void add(double factor, std::size_t row, const ConstBlock& states, const double* weights);
  void add(double factor, View<const double> path);

  /// A variance can be negative. Pooled with the spread of the means, it gives the right one.
  void record(Recorder& recorder) const;

 private:
  struct Sum {
    double origin =
        not_a_number;  ///< Some value of the state, so that a large level loses nothing.
    double first = 0;
    double second = 0;
  };

  std::size_t dimension_;
  std::size_t categories_;
  std::vector<Sum> sums_;
};

}  // namespace plait
