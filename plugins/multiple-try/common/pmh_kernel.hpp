#pragma once

#include "as_published.hpp"
#include "plait/toolkit/mcmc/pmmh_kernel.hpp"
#include "try_filter.hpp"

namespace plait {

/// Martino, Leisen and Corander, table 4 or, if the filter never resamples, table 3. As published,
/// the stored estimate outlives another kernel's change of the path.
class PmhKernel final : public PmmhKernel {
 public:
  explicit PmhKernel(Context& context)
      : PmmhKernel(context, std::make_unique<TryFilter>(context),
                   as_published(context, "PMH beside another kernel (P-MTM)")) {}
};

}  // namespace plait
