// Andrieu, Doucet and Holenstein (2010), section 2.4.3, over any filter with a conditional form.
#include "plait/toolkit/mcmc/conditional_filter_kernel.hpp"
#include "plait/toolkit/mcmc/kernel_cycle.hpp"

namespace plait {
namespace {

KernelCycle::Kernels parameters_then_path(Context& context) {
  KernelCycle::Kernels kernels;
  kernels.push_back(create<Kernel>(context, "parameter_kernel"));
  kernels.push_back(std::make_unique<ConditionalFilterKernel>(context));
  return kernels;
}

class ParticleGibbs final : public Implements<KernelCycle> {
 public:
  explicit ParticleGibbs(Context& context)
      : Implements(context, parameters_then_path(context), Options(context)["parameter_kernel"]) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::ParticleGibbs)
