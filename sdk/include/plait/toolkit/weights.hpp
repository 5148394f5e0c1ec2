#pragma once

#include "plait/abi/resampling.hpp"
#include "plait/toolkit/buffers.hpp"
#include "plait/toolkit/filtering/chunks.hpp"

namespace plait {

/// The weights of a generation, with their running sums.
///
/// Each weight is rounded to a multiple of about count * 2^-52 of the largest. That loses no more
/// than a floating-point sum would, and makes every sum exact, in whatever order it is taken.
class Weights {
 public:
  explicit Weights(Chunks chunks = {}) : chunks_(chunks) {}

  /// Takes log-weights for `states`, and overwrites their padding. Returns the log of the mean
  /// weight: -infinity if all are, and NaN if any is NaN or +infinity. Only after a finite result
  /// may the weights be used.
  double assign_logs(const ConstBlock& states, double* log_weights);

  /// Takes an aligned, padded array of weights in [0, 1], and returns their sum.
  double assign(const ConstBlock& states, const double* weights);

  const Weighted& view() const { return view_; }
  operator const Weighted&() const { return view_; }

  /// The last result of `assign_logs`.
  double log_mean() const { return log_mean_; }

 private:
  template <class Source>
  double accumulate(const ConstBlock& states, Source source);

  Chunks chunks_;
  Buffer<> by_chunk_;
  Buffer<> weights_;
  Buffer<> cumulative_;
  Weighted view_;
  double log_mean_ = 0;
};

/// (sum of weights)^2 / sum of squared weights.
double effective_size(const Weighted& particles);

/// `target += factor * source`, on aligned, padded arrays.
void add(View<double> target, const double* source, double factor = 1);

/// `log_weights += earlier - shift`, but a particle that was impossible stays so, whatever the
/// model made of it afterwards.
void carry(View<double> log_weights, const double* earlier, double shift);

}  // namespace plait
