#pragma once

#include "plait/toolkit/mcmc/adaptive_walk.hpp"

namespace plait {

/// The base of a proposal whose shape the job gives, by the options `mean` and `sd` or
/// `covariance`. If it gives none, an `AdaptiveWalk` takes its place in warm-up, and learns it.
class ShapedProposal : public Proposal {
 public:
  explicit ShapedProposal(const Context& context) : options_(context) {}

  void set_dimension(std::size_t dimension) final;
  double propose(View<const double> current, Random& random, View<double> proposed) final;
  void adapt(const Step& step, const Outcome& outcome) final;
  void checkpoint(Archive& archive) final;

 protected:
  virtual double propose_with(const MultivariateNormal& shape, View<const double> current,
                              Random& random, View<double> proposed) const = 0;

 private:
  Options options_;
  MultivariateNormal shape_;
  AdaptiveWalk walk_;
  bool given_ = false;
  bool learning_ = false;
};

}  // namespace plait
