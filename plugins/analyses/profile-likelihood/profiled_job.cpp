#include "profiled_job.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "../common/further_jobs.hpp"
#include "plait/toolkit/priors/constraints.hpp"

namespace plait::analyses {

ProfiledJob::ProfiledJob(const ReadyJob& job, const ProfileRequest& request)
    : prior_(*job.problem().prior), job_(job), request_(request) {
  std::vector<std::string> free;
  for (const PriorTerm& each : prior_.terms()) {
    if (each.free) free.emplace_back(each.name);
  }
  while (term_ < prior_.terms().size() && term().name != request.parameter) ++term_;
  const std::string name = shorten(request.parameter);
  if (term_ == prior_.terms().size()) {
    fail_at("--parameter", fmt::format("the job has no free parameter \"{}\".{}", name,
                                       suggest(request.parameter, free)));
  }
  if (!term().free) {
    fail_at("--parameter",
            fmt::format("the job fixes {} at {}. Give it a prior, which sets its range.", name,
                        term().value));
  }
  if (priors::is_joint(term())) {
    fail_at("--parameter", fmt::format("{} is one of several {}, and cannot be fixed alone. Write "
                                       "the model with a parameter of its own for it.",
                                       name,
                                       term().family == std::string_view("dirichlet")
                                           ? "probabilities that sum to 1"
                                           : "entries that limit one another"));
  }
  if (request.points < 8 || request.points > 1000)
    throw InputError("--points must be from 8 to 1000.");
  if (!(request.level > 0 && request.level < 1))
    throw InputError("--level must be between 0 and 1, as in 0.95.");
  check_end("--from", request.from);
  check_end("--to", request.to);
  if (request.from && request.to && !(*request.from < *request.to))
    throw InputError("--from must be below --to.");
}

void ProfiledJob::check_end(const char* flag, std::optional<double> value) const {
  if (!value || (*value > term().lower && *value < term().upper)) return;
  fail_at(flag, fmt::format("{} is outside ({}, {}), the open range that the model and the prior "
                            "give {}.",
                            *value, term().lower, term().upper, shorten(term().name)));
}

double ProfiledJob::position_of(double value) const {
  std::vector<double> position(prior_.dimension());
  prior_.unconstrain(std::vector<double>(prior_.terms().size(), value), position);
  return position[term().coordinate];
}

double ProfiledJob::value_at(double position) const {
  for (const std::optional<double>& end : {request_.from, request_.to}) {
    if (end && position == position_of(*end)) return *end;
  }
  std::vector<double> values(prior_.terms().size());
  prior_.constrain(std::vector<double>(prior_.dimension(), position), values);
  return std::clamp(values[term_], std::nextafter(term().lower, infinity),
                    std::nextafter(term().upper, -infinity));
}

Profile::Point ProfiledJob::without_parameter(Estimate estimate) const {
  const auto place = std::ranges::find(estimate.names, request_.parameter) - estimate.names.begin();
  const double value = estimate.values.at(place);
  estimate.names.erase(estimate.names.begin() + place);
  estimate.values.erase(estimate.values.begin() + place);
  return {value, estimate};
}

std::vector<Height> ProfiledJob::heights(const Profile& profile) const {
  std::vector<Height> all;
  all.reserve(profile.points.size());
  for (const Profile::Point& point : profile.points)
    all.push_back({point.value, position_of(point.value), point.best.log_likelihood});
  return all;
}

ProfileDesign ProfiledJob::design(const Estimate& maximum) const {
  // On a log or a logit, this is a factor of about 1,000.
  constexpr double farthest = 7;
  const double peak = position_of(without_parameter(maximum).value);
  ProfileDesign design = {
      .first_step = 0.1 * std::max(std::abs(peak), 0.01),
      .from_lowest = request_.from.has_value(),
      .to_highest = request_.to.has_value(),
      .maximum = maximum.log_likelihood,
      .drop = likelihood_ratio_drop(request_.level) + allowance_for(maximum.se)};
  if (std::isfinite(term().lower) || std::isfinite(term().upper)) {
    // A maximum at a bound is far out, and the profile must reach back to ordinary values.
    const double median = term().proper ? position_of(prior_.quantile(term_, 0.5)) : 0;
    const double usual = std::abs(median) < 30 ? median : 0;
    design.first_step = std::max(0.4, (std::abs(peak - usual) - farthest) / 2);
    design.lowest =
        std::min(peak, std::max(std::min(peak, usual) - farthest, usual - 2 * farthest));
    design.highest =
        std::max(peak, std::min(std::max(peak, usual) + farthest, usual + 2 * farthest));
  }
  if (request_.from) design.lowest = position_of(*request_.from);
  if (request_.to) design.highest = position_of(*request_.to);
  if (!request_.to) design.highest = std::max(design.highest, design.lowest + farthest);
  if (!request_.from) design.lowest = std::min(design.lowest, design.highest - farthest);
  design.centre = std::clamp(peak, design.lowest, design.highest);
  return design;
}

std::string ProfiledJob::fixed_job(double value, const Estimate* near, std::size_t number) const {
  Json job = Json::parse(job_.text());
  set_starts(job, job_.problem(), near == nullptr ? Estimate() : *near, &term(), value);
  job["seed"] = seed_of_task(job_, number);
  job["chains"] = near != nullptr ? 1 : (job["chains"].get<std::size_t>() + 3) / 4;
  job["checks"] = false;
  if (job["sampler"].contains("states")) job["sampler"]["states"] = false;
  return to_text(job);
}

}  // namespace plait::analyses
