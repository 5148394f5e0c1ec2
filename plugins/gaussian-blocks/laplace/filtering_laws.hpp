#pragma once

#include "../common/approximation/approximation.hpp"
#include "plait/abi/filter.hpp"

namespace plait::gaussian {

/// Shows each row's normal law under the last fit, with the later rows' part in it divided out. The
/// rows' terms add up to `log_likelihood`, which is the fit's.
void show_filtering_laws(const Approximation& approximation, double log_likelihood,
                         FilterObserver& observer);

}  // namespace plait::gaussian
