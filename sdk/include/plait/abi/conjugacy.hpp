// What a model may tell a Gibbs sampler about its parameters. The rules of `Model` hold, and
// `parameters` always has the derived values too.
#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// How a density, such as p(path, y), varies with one value v, in terms of statistics a and b.
enum class ConjugateForm : std::int32_t {
  none,
  normal,  ///< exp(-a v^2 / 2 + b v)
  scale,   ///< v^-a exp(-b / (2 v^2))
  rate,    ///< v^a exp(-b v)
  shares,  ///< For a simplex, the product of each entry to the power of a statistic of its own.
};

/// The model knows the statistics, and the kernel knows which priors go with each form. A `term` is
/// a place among the parameters' values; for a simplex, that of its first entry.
class ConjugateUpdate : public Extension<ConjugateUpdate> {
 public:
  static constexpr const char* id = "conjugate-update/1";

  virtual ConjugateForm form(std::size_t term) const = 0;

  /// Adds to `statistics`, which arrives filled with zeros. They must not depend on the term.
  virtual void statistics(std::size_t term, const double* parameters, View<const Row> rows,
                          const double* path, double* statistics) const = 0;

  /// The log of any factor that varies with the term and is not in its form, such as a stationary
  /// law of the first state. Otherwise 0.
  virtual double log_remainder(std::size_t term, const double* parameters, View<const Row> rows,
                               const double* path) const = 0;
};

/// For a model whose observations see the state plus a level that the parameters set. That sum is
/// the state of the centred form (Fearnhead and Sherlock, section 1.4.2).
class StateLevel : public Extension<StateLevel> {
 public:
  static constexpr const char* id = "state-level/1";

  /// Writes a value for each component of the state.
  virtual void level(const double* parameters, double* level) const = 0;
};

}  // namespace plait
