#pragma once

#include <vector>

#include "plait/abi/archive.hpp"
#include "plait/abi/random.hpp"
#include "plait/options.hpp"

namespace plait {

/// A random walk on a path, independent from row to row. A number takes a normal step. A label is
/// kept with some probability, and otherwise becomes any other. It reads the options `sd` and
/// `keep`.
class PathWalk {
 public:
  explicit PathWalk(const Context& context);

  /// Fills a block with independent steps from `centre`, the state of one row.
  void draw(const double* centre, Random& random, const Block& states) const;

  /// Subtracts the log-density of each particle's step.
  void discount(const double* centre, const ConstBlock& states, double* log_weights) const;

  /// The log-density of the step from one path to another.
  double log_density(View<const double> centre, View<const double> path) const;

  /// Changes the size of the steps, if the job left it open.
  void adapt(const Step& step, double acceptance);

  void checkpoint(Archive& archive);

 private:
  std::size_t categories_;
  bool adaptive_;
  /// A deviation for each component, or the probability that a label changes.
  std::vector<double> sizes_;
};

}  // namespace plait
