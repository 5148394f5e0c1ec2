#include "profile_verdict.hpp"

#include <fmt/format.h>

#include <cmath>

#include "plait/toolkit/text/words.hpp"

namespace plait::analyses {
namespace {

/// A point that is plainly higher than the first search's maximum takes its place.
void review_maximum(Profile& profile) {
  const Profile::Point& top = *std::ranges::max_element(
      profile.points, {}, [](const Profile::Point& point) { return point.best.log_likelihood; });
  Estimate& maximum = profile.maximum;
  if (top.best.exceeds(maximum, 0.5)) {
    profile.messages.warn(fmt::format(
        "The profile rose {:.1f} above the search over all the parameters, so the searches are not "
        "thorough enough. Use more chains and draws.",
        top.best.log_likelihood - maximum.log_likelihood));
  }
  if (!top.best.exceeds(maximum, 1e-6)) return;
  if (top.best.exceeds(maximum, 0.01)) {  // The curvature was measured somewhere else.
    maximum.standard_errors.clear();
    maximum.covariance.clear();
    maximum.on_boundary.clear();
  }
  maximum.log_likelihood = top.best.log_likelihood;
  maximum.se = top.best.se;
  auto other = top.best.values.begin();
  for (std::size_t k = 0; k < maximum.names.size(); ++k)
    maximum.values[k] = maximum.names[k] == profile.parameter ? top.value : *other++;
}

/// The median over the points at which the data are possible.
double usual_error(const Profile& profile) {
  std::vector<double> errors;
  for (const Profile::Point& point : profile.points) {
    if (std::isfinite(point.best.se)) errors.push_back(point.best.se);
  }
  std::ranges::sort(errors);
  return errors.empty() ? 0 : errors[errors.size() / 2];
}

void warn_of_dips(Profile& profile) {
  const std::vector<Profile::Point>& points = profile.points;
  for (auto point = points.begin(); point != points.end(); ++point) {
    const auto is_above = [&](const Profile::Point& other) {
      return other.best.log_likelihood > profile.threshold && other.best.exceeds(point->best, 0.5);
    };
    if (std::none_of(points.begin(), point, is_above) ||
        std::none_of(point, points.end(), is_above))
      continue;
    profile.messages.warn(fmt::format(
        "The profile dips at {} = {:.4g}. Either it has two peaks, and the interval spans both, or "
        "the searches there fell short and need more chains and draws.",
        shorten(profile.parameter), point->value));
    return;
  }
}

/// An end that the curve never crossed is the parameter's bound, if the points went as near to that
/// as they may. Otherwise it is not known.
double settle_open_end(bool upper, const ProfiledJob& job, const ProfileDesign& design,
                       Profile& profile) {
  const double last = (upper ? profile.points.back() : profile.points.front()).value;
  const double bound = upper ? job.term().upper : job.term().lower;
  const bool asked = upper ? design.to_highest : design.from_lowest;
  const bool at_bound =
      !asked && std::isfinite(bound) &&
      std::abs(job.position_of(last) - (upper ? design.highest : design.lowest)) < 0.01;
  profile.messages.warn(fmt::format(
      "At {} = {:.6g} the profile is still above its threshold, so the interval's {} end is {}.",
      shorten(profile.parameter), last, upper ? "upper" : "lower",
      at_bound ? fmt::format("the edge of the range, {}", bound)
      : asked  ? fmt::format("not known. Go further with --{}", upper ? "to" : "from")
               : "not known: the data may set none"));
  return at_bound ? bound : not_a_number;
}

}  // namespace

void conclude_profile(const ProfiledJob& job, const ProfileDesign& design, Profile& profile) {
  review_maximum(profile);
  const double peak = job.without_parameter(profile.maximum).value;
  const bool beyond = peak < profile.points.front().value || peak > profile.points.back().value;
  const bool exact = std::ranges::all_of(profile.points, [](const Profile::Point& point) {
    return point.best.se == 0 || point.best.log_likelihood == -infinity;
  });
  const ProfileCurve curve =
      fit_profile(job.heights(profile), [&](double position) { return job.value_at(position); },
                  {profile.level, exact, beyond ? profile.maximum.log_likelihood : -infinity,
                   usual_error(profile)});
  for (std::size_t k = 0; k < profile.points.size(); ++k)
    profile.points[k].smoothed = curve.smoothed[k];
  profile.threshold = curve.threshold;
  profile.messages.note("interval", exact            ? "from the exact likelihood"
                                    : curve.adjusted ? "adjusted for Monte Carlo error"
                                                     : "not adjusted for Monte Carlo error, since "
                                                       "the points show no rounded peak");
  if (beyond) {
    profile.messages.warn(fmt::format(
        "The maximum, at {} = {:.4g}, lies outside --from and --to{}.", shorten(profile.parameter),
        peak, std::isnan(curve.lower) ? ", and so does the interval" : ""));
  }
  warn_of_dips(profile);
  profile.lower =
      std::isinf(curve.lower) ? settle_open_end(false, job, design, profile) : curve.lower;
  profile.upper =
      std::isinf(curve.upper) ? settle_open_end(true, job, design, profile) : curve.upper;
}

}  // namespace plait::analyses
