#include "shaped_proposal.hpp"

namespace plait {

void ShapedProposal::set_dimension(std::size_t dimension) {
  given_ = options_["mean"].given();
  if (given_ != (options_["sd"].given() || options_["covariance"].given())) {
    options_.fail(
        R"(give "mean" with "sd" or "covariance", or none of them to learn all in warm-up.)");
  }
  shape_ = MultivariateNormal(dimension, options_);
  walk_ = AdaptiveWalk(dimension);
}

double ShapedProposal::propose(View<const double> current, Random& random, View<double> proposed) {
  if (!learning_) return propose_with(shape_, current, random, proposed);
  walk_.propose(current, random, proposed);
  return 0;
}

void ShapedProposal::adapt(const Step& step, const Outcome& outcome) {
  if (given_) return;
  walk_.adapt(step, outcome);
  learning_ = step.iteration + 1 < step.warmup;
  if (!learning_) shape_ = walk_.shape();
}

void ShapedProposal::checkpoint(Archive& archive) {
  exchange(archive, "learning", learning_);
  shape_.checkpoint(archive.part("shape"));
  walk_.checkpoint(archive.part("walk"));
}

}  // namespace plait
