// Gaps in a series' times, counted in the steps of its calendar.
#pragma once

#include <cstddef>
#include <vector>

namespace plait {

struct UnevenGaps {
  std::size_t count = 0;
  std::size_t worst = 0;  ///< The row after the gap that is furthest from one step.
  double worst_steps = 1;
  double absent = 0;      ///< How many rows would fill them.
  bool fillable = false;  ///< Whether each is a whole number of steps.
  double share_of_single_steps = 1;
  /// Whether the only reading is that rows were left out.
  bool plainly_absent = false;
};

/// Whether a gap is one step or more, and near a whole number of them.
bool is_whole_steps(double steps);

/// `steps` has the gap before each row. Holidays between working days are no uneven gaps.
UnevenGaps uneven_gaps_among(const std::vector<double>& steps, bool has_working_days);

}  // namespace plait
