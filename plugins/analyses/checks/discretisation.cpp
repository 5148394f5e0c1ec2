#include "discretisation.hpp"

#include <fmt/format.h>

#include <numeric>

#include "../common/blocked_filter.hpp"
#include "lost_particles.hpp"
#include "plait/abi/discretisation.hpp"
#include "plait/abi/filter.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/blocks.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/noise.hpp"
#include "prediction.hpp"

namespace plait::analyses {
namespace {

/// The log-likelihood falls by this much four standard deviations from its peak. Every step has
/// some error, and a smaller one, shared among several parameters, leaves each near its interval.
constexpr double notable_change = 8;
/// The same at two standard deviations. The change must be surely beyond this.
constexpr double slight_change = 2;

/// Visits a sample in an order of which every first few are spread over it.
const std::vector<double>& spread_over(const ParameterSample& sample, std::size_t turn) {
  return sample[(sample.size() % 5 == 0 ? turn : 5 * turn) % sample.size()];
}

/// Words for the first compartment that holds a fraction in some particle, or nothing.
std::string find_fraction(const ReadyJob& job, const Compartments& model, const Row& row,
                          const ConstBlock& states) {
  for (const auto& [state, advice] : model.compartments()) {
    for (std::size_t i = 0; i < states.count; ++i) {
      const double members = states[state][i];
      const double fraction = members - std::floor(members);
      if (!(fraction > 1e-6)) continue;
      return fmt::format(
          "The compartment {} is not whole: it holds {:.{}g} at {}. {}",
          shorten(job.problem().model->info().states[state]), members, fraction > 0.999 ? 17 : 10,
          row.index < job.first_data_row() ? "the start" : place_of(job, row.index), advice);
    }
  }
  return "";
}

struct MeanChange {
  explicit MeanChange(const std::vector<double>& changes) {
    const auto count = static_cast<double>(changes.size());
    mean = std::reduce(changes.begin(), changes.end()) / count;
    for (const double change : changes)
      variance += (change - mean) * (change - mean) / std::max(count * (count - 1), 1.0);
  }

  bool is_small() const { return std::abs(mean) + 2 * std::sqrt(variance) < notable_change; }
  bool is_lost_in_noise() const { return mean * mean < variance; }

  double mean = 0;
  double variance = 0;
};

bool is_notable(double change, double variance) {
  return std::abs(change) > std::max(notable_change, slight_change + 3 * std::sqrt(variance));
}

}  // namespace

void check_compartments(const ReadyJob& job, const ParameterSample& sample, Messages& messages) {
  const auto* const compartments = find<Compartments>(*job.problem().model);
  if (compartments == nullptr) return;
  constexpr std::size_t particles = 8;
  constexpr std::size_t most_draws = 4;
  BoundModel model(job.problem());
  std::array<Buffer<>, 3> rooms;
  Block previous = rooms[0].block(model.dimension(), particles);
  Block states = rooms[1].block(model.dimension(), particles);
  for (std::size_t turn = 0; turn < std::min(sample.size(), most_draws); ++turn) {
    if (!model.bind(spread_over(sample, turn))) continue;
    Random random = check_stream(job, Use::series, turn);
    for (const Row& row : model.rows()) {
      const Block noise = rooms[2].block(model.noise(row), particles);
      fill_normal(random, noise);
      try {
        model.move(row, previous, noise, states);
      } catch (const std::runtime_error&) {
        break;  // With no data to hold it, a path may stray to where the model is not defined.
      }
      const std::string found = find_fraction(job, *compartments, row, states);
      if (!found.empty()) return messages.warn(found);
      std::swap(previous, states);
    }
  }
}

void StepCheck::add(const ReadyJob& job, const ParameterSample& sample, std::size_t particles) {
  const auto* const steps = find<FinerSteps>(*job.problem().model);
  if (steps == nullptr) return;
  std::unique_ptr<Model> halved;
  try {
    halved.reset(steps->with_halved_steps());
  } catch (const InputError&) {
    return;  // It is at a limit on its size or its number of steps.
  }
  Problem finer = job.problem();
  finer.model = halved.get();
  const std::array filters = {make_checking_filter(job, job.problem()),
                              make_checking_filter(job, finer)};
  for (const std::unique_ptr<Filter>& filter : filters) {
    if (filter == nullptr) return;
    filter->suggest_particles(std::max(particles, fewest_particles));
    choose_filter(*filter, sample[0], FilterUse::plainest);
    if (find<BlockedPass>(*filter) != nullptr) {
      filter->suggest_particles(
          std::min(filter->particles(), affordable_block_particles(job.problem()) / 4));
    }
  }
  const bool is_exact = filters[0]->particles() + filters[1]->particles() == 0;
  constexpr std::size_t most_passes = 16;
  constexpr std::size_t batch = 4;
  std::vector<double> changes;
  for (std::size_t pass = 0; pass < (is_exact ? sample.size() : most_passes); ++pass) {
    const auto log_likelihood = [&](Filter& filter) {
      Random random = check_stream(job, Use::filter, pass);
      return filter.run({.parameters = spread_over(sample, pass)}, random);
    };
    const double change = log_likelihood(*filters[1]) - log_likelihood(*filters[0]);
    if (!std::isfinite(change)) continue;
    changes.push_back(change);
    if (changes.size() % batch != 0) continue;
    const MeanChange so_far(changes);
    const bool is_settled = so_far.is_lost_in_noise() || is_notable(so_far.mean, so_far.variance);
    if (so_far.is_small() || (changes.size() > batch && is_settled)) break;
  }
  if (changes.size() < (is_exact ? 1 : batch)) return;
  const MeanChange found(changes);
  change_ += found.mean;
  variance_ += found.variance;
  advice_ = steps->advice_on_steps();
}

void StepCheck::warn(Messages& messages) const {
  if (!is_notable(change_, variance_)) return;
  messages.warn(fmt::format(
      "The step is too coarse: halving it {} the log-likelihood at the fitted values by {:.1f} "
      "(standard error {:.1f}), as much as moving the estimates by {:.0f} of their standard "
      "deviations would. {}",
      change_ < 0 ? "lowers" : "raises", std::abs(change_), std::sqrt(variance_),
      std::sqrt(2 * std::abs(change_)), advice_));
}

}  // namespace plait::analyses
