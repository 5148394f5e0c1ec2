// Fearnhead and Sherlock, sections 1.2 to 1.4: any cycle of kernels.
#include "if_cheap.hpp"
#include "plait/abi/capabilities.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/kernel_cycle.hpp"

namespace plait {
namespace {

KernelCycle::Kernels chosen_kernels(Context& context) {
  KernelCycle::Kernels kernels;
  const Options list = Options(context)["kernels"];
  kernels.reserve(list.size());
  for (const Options& item : list.items()) {
    kernels.push_back(create<Kernel>(context, item, context.problem()));
  }
  if (list.given()) return kernels;
  kernels.push_back(create<Kernel>(context, "path_kernel"));
  if (context.problem().prior->dimension() == 0) return kernels;
  kernels.push_back(create<Kernel>(context, "parameter_kernel"));
  const Model& model = *context.problem().model;
  if (find<LinearDynamics>(model) != nullptr && find<LinearObservation>(model) != nullptr) {
    kernels.push_back(create<Kernel>(context, "linear_kernel"));
  } else if (find<InverseTransition>(model) == nullptr &&
             Options(context)["parameter_kernel"]["plugin"].is("metropolis")) {
    kernels.push_back(std::make_unique<IfCheap>(create<Kernel>(context, "marginal_kernel"),
                                                create<Filter>(context, "start_filter")));
  }
  return kernels;
}

class Gibbs final : public Implements<KernelCycle> {
 public:
  explicit Gibbs(Context& context)
      : Implements(
            context, chosen_kernels(context),
            Options(context)["kernels"].given() ? Options(context)["kernels"] : Options(context)) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Gibbs)
