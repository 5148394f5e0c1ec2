// Martino, Leisen and Corander, table 4. The kernel is shared, since sampler p-mtm has one built
// in.
#include "../common/pmh_kernel.hpp"

PLAIT_EXPORT(plait::PmhKernel)
