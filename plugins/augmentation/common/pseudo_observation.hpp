#pragma once

#include "plait/abi/learning.hpp"
#include "plait/abi/prior.hpp"

namespace plait {

/// A noisy look at one quantity, chosen so that its prior is conjugate (Fearnhead and
/// Meligkotsidou, 2016, section 3.1 and appendix A).
///
/// The observation z and its noise are on a *working scale*. For a normal prior, truncated or not,
/// that is the scale that the prior is on. For a gamma prior it is the log of what has that law.
/// For any other proper prior it is the normal score, which the prior makes standard normal.
class PseudoObservation {
 public:
  /// Of a standard normal noise.
  PseudoObservation() = default;

  /// Of a free, proper term that is not in a simplex. Without `conjugate`, by its normal score.
  PseudoObservation(const Prior& prior, std::size_t term, bool conjugate);

  /// The variance of the noise: infinity observes nothing, and 0, for a noise only, the value.
  void set_variance(double variance) { variance_ = variance; }
  double variance() const { return variance_; }

  /// About the prior's variance on the working scale.
  double prior_variance() const;

  double to_working(double value) const;

  /// Draws z given the quantity.
  double observe(double value, Random& random) const;

  /// log p(z), up to a constant.
  double log_marginal(double z) const;

  /// False if z puts the quantity so far into its prior's tail that its score may be cut off.
  bool resolves(double z) const;

  /// The rest is about the law of the quantity given this z.
  void condition(double z) { given_ = updated(z); }

  /// Far in a tail, rounding may put a draw on a bound of the support.
  double draw(Random& random) const;
  double typical() const;
  ConditionalLaw law() const;

 private:
  enum class Scale : std::uint8_t { own, log, score, gamma };

  /// The mean and the sd of a normal law before truncation, or a gamma law's shape and rate.
  struct Pair {
    double first = 0;
    double second = 1;
  };

  Pair updated(double z) const;
  double from_working(double working) const;
  double gamma_shape() const;
  double mass(const Pair& normal) const;

  const Prior* prior_ = nullptr;
  std::size_t term_ = 0;
  Scale scale_ = Scale::own;
  double power_ = 1;          ///< The quantity to this power has the gamma law.
  double lower_ = -infinity;  ///< The truncation of a normal law, on the working scale.
  double upper_ = infinity;
  double variance_ = infinity;
  Pair before_;
  Pair given_;
};

}  // namespace plait
