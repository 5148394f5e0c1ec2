#include "../common/shaped_proposal.hpp"
#include "plait/plugin.hpp"

namespace plait {
namespace {

class Independence final : public Implements<ShapedProposal> {
 public:
  explicit Independence(const Context& context)
      : Implements(context), degrees_(Options(context)["df"].number()) {}

 private:
  double propose_with(const MultivariateNormal& shape, View<const double> current, Random& random,
                      View<double> proposed) const override {
    return shape.propose_student(degrees_, 1, current, random, proposed);
  }

  double degrees_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Independence)
