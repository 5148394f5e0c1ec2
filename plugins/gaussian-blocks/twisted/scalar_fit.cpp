#include "scalar_fit.hpp"

#include <cmath>
#include <utility>

#include "../common/steering/survey.hpp"

namespace plait::gaussian {
namespace {

/// Adds up the logs of many positive numbers, and takes few logs.
class LogOfProduct {
 public:
  void multiply(double factor) {
    product_ *= factor;
    if (product_ < 1e-50) sum_ += std::log(std::exchange(product_, 1));
  }
  double value() const { return sum_ + std::log(product_); }

 private:
  double sum_ = 0;
  double product_ = 1;
};

}  // namespace

ScalarFit::ScalarFit(const BoundModel& model, Sites& sites)
    : model_(model), sites_(sites), differences_(model), work_(model.rows().size()) {}

double ScalarFit::fit(View<const double> start) {
  constexpr int most_steps = 12;
  // What a step may still gain, in log-density.
  const double tolerance = 2e-4 * static_cast<double>(work_.size());
  const auto* const dynamics = model_.capability<LinearDynamics>();
  double last = 0;
  for (const Row& row : model_.rows()) {
    Work& work = work_[row.index] = {};
    dynamics->dynamics(model_.parameters().data, row, {&work.offset, &work.slope, &work.sd});
    work.sd = std::abs(work.sd);
    last = work.next = start.empty() ? work.offset + work.slope * last : start[row.index];
  }
  for (int step = 0; step < most_steps; ++step) {
    for (std::size_t row = 0; row < work_.size(); ++row) *sites_[row].centre = work_[row].next;
    const auto height = differences_.expand([&](std::size_t row) {
      const auto site = sites_[row];
      return ExpansionSite{site.centre, &work_[row].sd, site.observation.slope,
                           site.observation.curvature, &work_[row].log_density};
    });
    if (!height.finite) break;
    const double value = height.log_density + pass_backward();
    if (pass_forward() < tolerance && std::isfinite(value)) return value;
  }
  return not_a_number;
}

/// The backward information filter. Returns the sum of the logs of the rows' constants.
double ScalarFit::pass_backward() {
  double slope = 0;
  double curvature = 0;
  double sum = 0;
  LogOfProduct shares;
  for (std::size_t row = work_.size(); row-- > 0;) {
    const auto site = sites_[row];
    Work& work = work_[row];
    *site.future.slope = slope;
    *site.future.curvature = curvature;
    slope += *site.observation.slope;
    curvature += *site.observation.curvature;
    // Where the model's own move leads from the centre before.
    const double drift =
        work.offset + (row > 0 ? work.slope * *sites_[row - 1].centre : 0) - *site.centre;
    const double pull = slope - curvature * drift;
    work.share = 1 / (1 + work.sd * work.sd * curvature);
    const double lean = work.sd * work.sd * work.share * pull;
    work.shift = drift + lean;
    work.rise = (drift * (slope + pull) + pull * lean) / 2;
    slope = work.slope * work.share * pull;
    curvature *= work.slope * work.slope * work.share;
    sum += work.rise;
    shares.multiply(work.share);
  }
  return sum + shares.value() / 2;
}

/// Finds the approximation's mean. Returns how far that is from the centres, as the observations
/// see it. Far from its peak a density may have no curvature, so a long step counts too.
double ScalarFit::pass_forward() {
  double distance = 0;
  double change = 0;
  for (std::size_t row = 0; row < work_.size(); ++row) {
    const auto site = sites_[row];
    Work& work = work_[row];
    change = work.shift + work.slope * work.share * change;
    work.next = *site.centre + change;
    distance += *site.observation.curvature * change * change / 2 +
                std::max(std::abs(*site.observation.slope * change) - 1, 0.0);
  }
  return distance;
}

std::vector<double> ScalarFit::mode() const {
  std::vector<double> path(work_.size());
  std::ranges::transform(work_, path.begin(), &Work::next);
  return path;
}

bool ScalarFit::flatten(double excess) {
  const Block probes = probes_.block(2, 2);
  bool is_flattened = false;
  for (const Row& row : model_.rows()) {
    const auto site = sites_[row.index];
    const Work& work = work_[row.index];
    const double variance = work.sd * work.sd * work.share;
    Tail tail = {0, *site.observation.curvature * variance};
    if (!tail.matters()) continue;
    const double sd = std::sqrt(variance);
    tail.slope = *site.observation.slope * sd;
    std::fill_n(probes[0], padded(2), *site.centre + Tail::reach * sd);
    probes[0][1] = *site.centre - Tail::reach * sd;
    model_.weigh(row, {probes[0], 1, 2, probes.stride}, probes[1]);
    if (!(tail.excess(probes[1][0] - work.log_density, probes[1][1] - work.log_density) > excess))
      continue;
    *site.observation.curvature /= 2;
    is_flattened = true;
  }
  return is_flattened;
}

void ScalarFit::finish() {
  for (const double excess : Tail::rounds) {
    if (!flatten(excess)) break;
    pass_backward();
  }
  double sum = 0;
  for (std::size_t row = 0; row < work_.size(); ++row) {
    const auto site = sites_[row];
    const Work& work = work_[row];
    site.move[1] = work.slope * work.share;
    site.move[2] = work.sd * std::sqrt(work.share);
    site.move[0] =
        *site.centre + work.shift - (row > 0 ? site.move[1] * *sites_[row - 1].centre : 0);
    *site.log_constant = sum += work.rise + std::log(work.share) / 2;
  }
}

}  // namespace plait::gaussian
