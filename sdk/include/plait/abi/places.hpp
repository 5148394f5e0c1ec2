// Models of several places, such as towns or age groups, and filters that take them in blocks.
#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// How a model falls into the places of one dimension. Each list but `labels` holds positions in
/// `labels`.
struct Partition {
  /// Stands for a parameter that is no one place's.
  static constexpr std::size_t shared = ~std::size_t{0};

  const char* dimension = "";
  View<const char* const> labels;
  View<const std::size_t> states;        ///< The place of each, hidden ones too.
  View<const std::size_t> observations;  ///< The place of each.
  /// For each value of the parameters, the place whose data tell of it. Empty if all are shared.
  View<const std::size_t> parameters = {};
  /// Why the model cannot be taken in these places, or null. With one, the lists may be empty.
  const char* obstacle = nullptr;
};

/// A model in which each place has values of its own for some of the parameters. They are the
/// components of `values`. The rules of `Model` hold here too.
class LocalParameters : public Interface {
 public:
  /// Where a place finds a parameter that does not vary.
  static constexpr std::size_t fixed = ~std::size_t{0};

  /// Moves each place by its own values, and where `row.observed` weighs it as `Places` does.
  /// `previous` means nothing on the first row. A place whose values the model does not allow gets
  /// a log-density of -infinity.
  virtual void advance(const ConstBlock& values, const Row& row, const ConstBlock& previous,
                       const ConstBlock& noise, const Block& states,
                       const Block& log_densities) const = 0;
};

/// An extension of `Model`. A partition is named by its position in `partitions`.
class Places : public Extension<Places> {
 public:
  static constexpr const char* id = "places/1";

  /// There is at least one. The views live as long as the model.
  virtual View<const Partition> partitions() const = 0;

  /// A component for each place, with the log-density of its observations, or 0 if it has none on
  /// this row. Their sum is `observation_log_density`. Called only where `row.observed`.
  virtual void place_log_densities(std::size_t partition, const Parameters& parameters,
                                   const Row& row, const ConstBlock& states,
                                   const Block& log_densities) const = 0;

  /// May sort the places into families that are independent of one another, by giving each the
  /// number of its family. On entry all have the same. `fixed` has the value of each parameter, or
  /// NaN where the answer must hold for any.
  virtual void find_families(std::size_t /*partition*/, View<const double> /*fixed*/,
                             View<std::size_t> /*families*/) const {}

  /// Place u reads parameter k from the component `sources[u * parameters.size() + k]`, or from
  /// `parameters` if that is `fixed`. The caller owns the result. A model may return null: a search
  /// for shared parameters then moves the whole model once for each block.
  virtual LocalParameters* with_local_parameters(std::size_t /*partition*/,
                                                 View<const double> /*parameters*/,
                                                 View<const std::size_t> /*sources*/) const {
    return nullptr;
  }
};

/// An extension of `Filter`: it weighs and resamples each block of places by itself. Its
/// `LikelihoodFactors` are those of the blocks. An observer is shown the particles once they are
/// resampled, with equal weights and no ancestors.
class BlockedPass : public Extension<BlockedPass> {
 public:
  static constexpr const char* id = "blocked-pass/1";

  /// Among the model's `Places::partitions`.
  virtual std::size_t partition() const = 0;
  /// The block of each place. They are numbered from 0, and none is empty.
  virtual View<const std::size_t> blocks() const = 0;

  /// These two give a value for each block, on the row that an observer is being shown: the
  /// log-likelihood given the rows before, and the effective number of particles.
  virtual View<const double> row_log_likelihoods() const = 0;
  virtual View<const double> effective_sizes() const = 0;
};

}  // namespace plait
