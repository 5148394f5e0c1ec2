// Martino, Leisen and Corander, table 1. The kernel is shared, since sampler p-mtm has one built
// in.
#include "../common/walk_kernel.hpp"

PLAIT_EXPORT(plait::MultipleTry)
