// Neal (1998): a step that is reversible with respect to a Gaussian.
#include "../common/shaped_proposal.hpp"
#include "plait/plugin.hpp"

namespace plait {
namespace {

class Autoregressive final : public Implements<ShapedProposal> {
 public:
  explicit Autoregressive(const Context& context)
      : Implements(context), step_(Options(context)["step"].number()) {}

 private:
  double propose_with(const MultivariateNormal& shape, View<const double> current, Random& random,
                      View<double> proposed) const override {
    const double kept = std::sqrt(1 - step_ * step_);
    for (std::size_t k = 0; k < current.size(); ++k) {
      proposed[k] = std::lerp(shape.centre()[k], current[k], kept);
    }
    shape.perturb(step_, random, proposed);
    return (shape.distance(proposed) - shape.distance(current)) / 2;
  }

  double step_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Autoregressive)
