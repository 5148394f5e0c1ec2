#include "plait/abi/proposal.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/multivariate_normal.hpp"

namespace plait {
namespace {

class RandomWalk final : public Implements<Proposal> {
 public:
  explicit RandomWalk(const Context& context) : options_(context) {}

  void set_dimension(std::size_t dimension) override {
    shape_ = MultivariateNormal(dimension, options_);
  }

  double propose(View<const double> current, Random& random, View<double> proposed) override {
    std::copy(current.begin(), current.end(), proposed.begin());
    shape_.perturb(1, random, proposed);
    return 0;
  }

  void adapt(const Step& /*step*/, const Outcome& /*outcome*/) override {}
  void checkpoint(Archive& /*archive*/) override {}

 private:
  Options options_;
  MultivariateNormal shape_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::RandomWalk)
