#pragma once

#include "framework/assessment/prediction.hpp"

namespace plait::host {

/// Warns where the one-step predictions fail by more than chance allows, and by enough to matter.
/// Any model is a little wrong, and a long series would show that.
void warn_of_misfit(const Series& series, const Prediction& prediction, Messages& messages);

}  // namespace plait::host
