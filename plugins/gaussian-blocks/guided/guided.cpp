// A filter whose draws a Gaussian approximation tilts, and whose weights look ahead.
#include "../common/steering/steered_filter.hpp"

PLAIT_EXPORT(plait::gaussian::SteeredFilter)
