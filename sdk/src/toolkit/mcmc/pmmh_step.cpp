#include "plait/toolkit/mcmc/pmmh_step.hpp"

#include <numeric>

namespace plait {
namespace {

std::vector<std::size_t> all_coordinates(const Prior& prior) {
  std::vector<std::size_t> coordinates(prior.dimension());
  std::iota(coordinates.begin(), coordinates.end(), 0);
  return coordinates;
}

}  // namespace

PmmhStep::Result PmmhStep::apply(Point& current, const LogLikelihood& estimate, Random& random) {
  const double log_correction = propose(current, random);
  if (candidate_.constrain(prior_) && log_correction > -infinity) {
    candidate_.log_likelihood = estimate(candidate_.parameters);
  }
  const double log_ratio = candidate_.log_target() - current.log_target() + log_correction;
  const bool accepted = metropolis_accept(log_ratio, random);
  if (accepted) std::swap(current, candidate_);
  return {accepted, acceptance_probability(log_ratio)};
}

PmmhStep::Result PmmhStep::apply(Point& current, const LogLikelihood& estimate, Random& random,
                                 EarlyRejection& filter) {
  const double log_correction = propose(current, random);
  if (!candidate_.constrain(prior_) || !(log_correction > -infinity)) return {};
  const double needed =
      std::log(random.uniform()) + current.log_target() - candidate_.log_prior - log_correction;
  filter.end_below(needed);
  candidate_.log_likelihood = estimate(candidate_.parameters);
  if (!(candidate_.log_likelihood > needed)) return {};
  std::swap(current, candidate_);
  return {true, 1};
}

PmmhStep::PmmhStep(const Prior& prior, Proposal& proposal, std::vector<std::size_t> coordinates)
    : prior_(prior),
      proposal_(proposal),
      coordinates_(std::move(coordinates)),
      part_(coordinates_.size()),
      proposed_(coordinates_.size()),
      candidate_(prior) {
  proposal_.set_dimension(coordinates_.size());
}

PmmhStep::PmmhStep(const Prior& prior, Proposal& proposal)
    : PmmhStep(prior, proposal, all_coordinates(prior)) {}

double PmmhStep::propose(const Point& current, Random& random) {
  const double log_correction = proposal_.propose(moving_part(current), random, proposed_);
  candidate_.position = current.position;
  for (std::size_t k = 0; k < part_.size(); ++k)
    candidate_.position[coordinates_[k]] = proposed_[k];
  return log_correction;
}

View<const double> PmmhStep::moving_part(const Point& point) {
  for (std::size_t k = 0; k < part_.size(); ++k) part_[k] = point.position[coordinates_[k]];
  return part_;
}

void PmmhStep::adapt(const Step& step, const Point& current, double probability, double ceiling) {
  proposal_.adapt(step, {moving_part(current), probability, ceiling});
}

}  // namespace plait
