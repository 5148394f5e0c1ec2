#pragma once

#include "../common/states.hpp"

namespace plait::analyses {

/// Warns of the rows of one series whose states are uncertain, and yet hardly ever changed in so
/// many `draws`. No diagnostic of the draws shows that.
void check_stuck_rows(const ReadyJob& job, const States& states, std::size_t draws,
                      Messages& messages);

}  // namespace plait::analyses
