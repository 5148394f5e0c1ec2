// Martino, Leisen and Corander, section 5, and the marginal version that they leave for later.
#include "../common/pmh_kernel.hpp"
#include "../common/walk_kernel.hpp"
#include "plait/toolkit/mcmc/kernel_cycle.hpp"

namespace plait {
namespace {

KernelCycle::Kernels pmh_then_walk(Context& context) {
  KernelCycle::Kernels kernels;
  kernels.push_back(std::make_unique<PmhKernel>(context));
  kernels.push_back(std::make_unique<MultipleTry>(context));
  return kernels;
}

class ParticleMultipleTry final : public Implements<KernelCycle> {
 public:
  explicit ParticleMultipleTry(Context& context)
      : Implements(context, pmh_then_walk(context), context) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::ParticleMultipleTry)
