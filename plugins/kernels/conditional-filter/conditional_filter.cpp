// The kernel itself is in the toolkit, since sampler `particle-gibbs` has one built in.
#include "plait/toolkit/mcmc/conditional_filter_kernel.hpp"

PLAIT_EXPORT(plait::ConditionalFilterKernel)
