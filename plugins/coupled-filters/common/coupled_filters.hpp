#pragma once

#include <array>

#include "plait/abi/filter.hpp"
#include "plait/toolkit/filtering/maximal_coupling.hpp"
#include "plait/toolkit/filtering/particle_system.hpp"

namespace plait {

/// Two bootstrap filters side by side, with common noise and coupled resampling, both free or both
/// conditional (Jacob, Lindsten and Schön, 2016, algorithms 5 and 6). It also runs one filter
/// alone, with the law that each of a pair has.
///
/// The single draws that make a path are coupled maximally, whatever the scheme: the last particle,
/// and the parents in ancestor and backward sampling (Lee, Singh and Vihola, 2020).
class CoupledFilters {
 public:
  /// The scheme must outlive this, and offer the extension for each kind of pass that is run.
  CoupledFilters(const Problem& problem, ResamplingCoupling& scheme);

  /// Runs one or two passes, which have the same path method and no observer. It stops and returns
  /// false when all the particles of either become impossible.
  bool run(View<const Pass> passes, std::size_t particles, Random& random);

  double log_likelihood(std::size_t side) const { return log_likelihoods_[side]; }

  /// Takes, for a row of one side, a law of which that row's drawn state is a draw. Averages over
  /// it have the mean of the drawn state, and less variance. The weights need not sum to 1.
  using Visitor = std::function<void(std::size_t side, std::size_t row, const ConstBlock& states,
                                     const double* weights)>;

  /// Draws a path for each of the last passes. It may overwrite their references.
  void draw_paths(Random& random, View<const View<double>> paths, const Visitor& visit = {});

 private:
  using Indices = std::array<Index, 2>;

  /// Draws a particle for each side, from the weights that `law(side)` gives.
  template <class Law>
  Indices pick_each(Law law, Random& random);

  bool begin(std::size_t side, std::size_t particles);
  void resample(const Row& row, Random& random);
  void resample_around_references(const Row& row, Random& random);
  const double* reference(std::size_t side, const Row& row);

  ResamplingCoupling& scheme_;
  PairResampling* pair_;
  ConditionalResampling* conditional_;
  ConditionalPairResampling* conditional_pair_;
  std::array<ParticleSystem, 2> systems_;
  std::array<Pass, 2> passes_;
  std::array<bool, 2> bound_ = {};
  std::array<double, 2> log_likelihoods_ = {-infinity, -infinity};
  std::size_t sides_ = 0;
  std::array<Resampled, 2> resampled_;
  Indices slots_ = {};  ///< Where each reference is.
  MaximalCoupling maximal_;
  Buffer<> noise_;
};

}  // namespace plait
