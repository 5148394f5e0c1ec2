#include "plait/toolkit/text/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace plait {
namespace {

/// Of a step. Months that are written as fractions of a year differ by a tenth.
constexpr double step_tolerance = 0.25;

bool is_about(double steps, double whole) { return std::abs(steps - whole) <= step_tolerance; }

double share_of(const std::vector<double>& steps, double whole) {
  const auto count =
      std::count_if(steps.begin(), steps.end(), [&](double each) { return is_about(each, whole); });
  return static_cast<double>(count) / static_cast<double>(steps.size());
}

/// In any unit of time, about a fifth of the gaps between working days are three steps.
bool has_weekends(const std::vector<double>& steps) {
  return steps.size() >= 15 && share_of(steps, 1) > 0.7 && share_of(steps, 3) > 0.12;
}

/// Samples that are taken on some weekdays have no weekends either, but lack far more days than a
/// market does.
bool has_few_holidays(const std::vector<double>& steps) {
  const auto rows = static_cast<double>(steps.size());
  const double breaks = std::round(rows * (1 - share_of(steps, 1)));
  return breaks <= std::max(2.0, 0.15 * rows) &&
         std::reduce(steps.begin(), steps.end()) <= 2 * rows;
}

}  // namespace

bool is_whole_steps(double steps) { return is_about(steps, std::max(std::round(steps), 1.0)); }

UnevenGaps uneven_gaps_among(const std::vector<double>& steps, bool has_working_days) {
  constexpr double longest_holiday = 12;
  const bool working_days = has_working_days || has_weekends(steps);
  const bool holidays = has_working_days ? has_few_holidays(steps) : working_days;
  UnevenGaps gaps = {.fillable = std::all_of(steps.begin(), steps.end(), is_whole_steps),
                     .share_of_single_steps = share_of(steps, 1)};
  for (std::size_t row = 0; row < steps.size(); ++row) {
    if (holidays ? steps[row] <= longest_holiday : is_about(steps[row], 1)) continue;
    ++gaps.count;
    gaps.absent += std::max(std::round(steps[row]) - 1, 0.0);
    if (std::abs(std::log(steps[row])) > std::abs(std::log(gaps.worst_steps))) {
      gaps.worst = row;
      gaps.worst_steps = steps[row];
    }
  }
  const auto is_exact = [](double each) { return each == std::round(each); };
  gaps.plainly_absent =
      gaps.count > 0 && gaps.fillable && !working_days && std::ranges::all_of(steps, is_exact);
  return gaps;
}

}  // namespace plait
