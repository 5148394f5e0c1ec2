// Martino, Leisen and Corander, tables 2 and 3: var-PMH and PMH, without resampling.
#include "../common/pmh_kernel.hpp"
#include "../common/swap_kernel.hpp"

namespace plait {
namespace {

struct IndependentMultipleTry : Implements<Kernel> {
  static Kernel* make(Context& context) {
    if (Options(context)["acceptance"].is("swap")) return new SwapKernel(context);
    return new PmhKernel(context);
  }
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::IndependentMultipleTry)
