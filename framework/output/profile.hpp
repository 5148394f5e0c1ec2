// The results of `plait profile`: `profile.csv` and its `summary.json`.
#pragma once

#include "framework/job/messages.hpp"
#include "framework/output/maximum.hpp"
#include "framework/support/files.hpp"

namespace plait::host {

struct Profile {
  struct Point {
    double value = 0;
    Estimate best;  ///< Over the other parameters.
    double smoothed = not_a_number;
  };

  std::string parameter;
  std::vector<Point> points;  ///< In rising order of value.
  Estimate maximum;
  double level = 0;
  double lower = not_a_number;  ///< An end that was not found is NaN.
  double upper = not_a_number;
  double threshold = not_a_number;  ///< The log-likelihood at the interval's ends.
  double seconds = 0;
  Messages messages;

  /// The header, and a row for the maximum's value of the parameter and the interval.
  std::vector<std::vector<std::string>> interval_cells() const;
};

void write_profile(const fs::path& folder, const Profile& profile);

/// Throws `InputError`.
Profile read_profile(const fs::path& folder);

}  // namespace plait::host
