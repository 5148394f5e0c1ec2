#pragma once

#include <string>
#include <vector>

#include "plait/abi/model.hpp"
#include "plait/abi/prior.hpp"
#include "plait/options.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait {

/// The unbounded scale on which a search moves: a logit between two bounds, a log beyond one, and
/// in a constrained vector what `priors::is_joint` describes. Unlike `Prior::constrain`, it maps a
/// whole swarm at once, and every position gives parameters inside their ranges.
class Coordinates {
 public:
  explicit Coordinates(const Problem& problem);

  std::size_t dimension() const { return terms_of_.size(); }
  std::size_t parameter_count() const { return terms_.size(); }
  const PriorTerm& term(std::size_t coordinate) const { return terms_[terms_of_[coordinate]]; }

  /// Whether the coordinate is a log or a logit, on which a step of 1 is always a large one.
  bool is_transformed(std::size_t coordinate) const;

  /// A large step from `position`: the prior's spread, unless that is vague.
  std::vector<double> scales(View<const double> position) const;

  /// The coordinates that "rate" or "rate[2]" means, of which a fixed parameter has none. Throws an
  /// `InputError` at `option` if the model has no such parameter.
  std::vector<std::size_t> named(const std::string& name, const Options& option) const;

  /// The same, but that `constrain` on blocks reads only these coordinates, and writes only the
  /// parameters that they set. They must include all or none of a constrained vector's.
  Coordinates only(const std::vector<std::size_t>& coordinates) const;

  /// The terms of the free parameters that move together: each scalar, and each constrained vector.
  std::vector<std::vector<std::size_t>> free_groups() const;

  /// Writes the first `parameter_count()` components of `parameters`.
  void constrain(const ConstBlock& positions, const Block& parameters) const;
  std::vector<double> constrain(View<const double> position) const;
  std::vector<double> unconstrain(View<const double> parameters) const;

 private:
  using Terms = std::vector<std::size_t>;

  void constrain_shares(const Terms& shares, const ConstBlock& positions,
                        const Block& parameters) const;
  void constrain_ordered(const Terms& entries, const ConstBlock& positions,
                         const Block& parameters) const;
  void constrain_correlations(const Terms& entries, const ConstBlock& positions,
                              const Block& parameters) const;

  const Prior& prior_;
  View<const PriorTerm> terms_;
  std::vector<std::size_t> terms_of_;  ///< For each coordinate.
  Terms fixed_;
  Terms scalars_;  ///< The free terms outside any constrained vector.
  // The free terms of each.
  std::vector<Terms> simplexes_;
  std::vector<Terms> ordered_;
  std::vector<Terms> correlations_;
};

}  // namespace plait
