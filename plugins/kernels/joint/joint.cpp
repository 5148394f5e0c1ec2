// Fearnhead and Sherlock, section 1.4.3, over any filter with a free and a conditional form.
#include "plait/toolkit/mcmc/pmmh_kernel.hpp"

namespace plait {
namespace {

class Joint final : public PmmhKernel {
 public:
  explicit Joint(Context& context) : PmmhKernel(context, create<Filter>(context, "filter")) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Joint)
