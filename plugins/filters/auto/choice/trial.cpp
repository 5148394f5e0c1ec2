// A sequential test of each candidate against a holder, which keeps its place unless it is clearly
// beaten. The passes double until each challenger has won or lost.
#include "choice/trial.hpp"

#include <algorithm>
#include <cmath>

#include "plait/toolkit/filtering/estimates.hpp"

namespace plait::choice {
namespace {

constexpr std::size_t first_passes = 4;
constexpr std::size_t most_passes = 32;
/// Above this variance, it no longer falls like 1/N.
constexpr double noisy = 2;
constexpr double fewest_particles = 32;
constexpr double usual_particles = 128;
/// As many as a sampler chooses by default.
constexpr double most_particles = 16384;

/// A candidate's passes.
struct Entrant {
  void run_until(std::size_t passes, View<const double> parameters) {
    while (estimates.size() < passes)
      estimates.add(candidate->estimate(parameters, asked, estimates.size()));
  }

  double particles() const {
    return static_cast<double>(std::max<std::size_t>(candidate->filter->particles(), 1));
  }

  const Candidate* candidate;
  std::size_t asked;
  Estimates estimates = {};
};

/// The least cost of a proposal times a chain's autocorrelation time, as in `ParticleRule`. What a
/// filter prepares also screens the proposals, so that only some need its particles.
double cost_of_a_draw(const Candidate& candidate, double unit_variance) {
  constexpr double fewest = 16;
  constexpr double row_overhead = 16;
  constexpr int sizes = 8;
  const double share_run = candidate.fixed_cost > 0 ? 0.5 : 1;
  double least = infinity;
  for (int k = 0; k < sizes; ++k) {
    const double particles = std::max(fewest, std::ldexp(unit_variance, k - 1));
    const double variance = unit_variance / particles;
    least = std::fmin(least, candidate.cost(share_run * (particles + row_overhead)) *
                                 std::exp(1.4 * std::sqrt(variance) + 0.3 * variance));
  }
  return least;
}

/// By what factor a challenger must seem better after so many passes. It is one that noise alone
/// gives once in a hundred times, less the loss that does not matter.
double factor_to_win(std::size_t passes) {
  constexpr double deviations = 2.5;
  constexpr double tolerated_loss = 1.3;
  return std::exp(2 * deviations / std::sqrt(static_cast<double>(passes - 1))) / tolerated_loss;
}

/// Below this factor, more passes are unlikely to make it win.
double factor_to_stay(std::size_t passes) {
  const double noise = factor_to_win(passes);
  return factor_to_win(most_passes) / (passes <= 2 * first_passes ? noise : std::sqrt(noise));
}

class Trial {
 public:
  Trial(const Candidates& candidates, View<const double> parameters, FilterUse use,
        std::size_t particles)
      : parameters_(parameters), use_(use), particles_(static_cast<double>(particles)) {
    constexpr double operations_a_pass = 4e8;
    const double wanted = use == FilterUse::estimates
                              ? std::min(particles_ / 4, 2 * usual_particles)
                              : usual_particles;
    const double cost = std::min(wanted, operations_a_pass / candidates.particle_operations);
    for (const Candidate& each : candidates.all) {
      const double count = std::max(fewest_particles, cost / std::max(each.particle_cost, 1.0));
      entrants_.push_back({&each, padded(static_cast<std::size_t>(count))});
    }
  }

  std::size_t best() {
    Entrant* winner = &best_unbiased();
    for (Entrant& each : entrants_) {
      if (!each.candidate->is_unbiased && winner->candidate->is_unbiased &&
          is_needed(each, *winner))
        winner = &each;
    }
    return static_cast<std::size_t>(winner - entrants_.data());
  }

 private:
  /// For estimates it is the last plain one, which is the bootstrap filter. A chain gains more from
  /// the first than a trial shows, since an approximation also screens its proposals.
  Entrant& holder() {
    const auto plain = std::find_if(entrants_.rbegin(), entrants_.rend(),
                                    [](const Entrant& each) { return each.candidate->is_plain; });
    return use_ == FilterUse::estimates && plain != entrants_.rend() ? *plain : entrants_[0];
  }

  Entrant& best_unbiased() {
    // A chain's loss follows only the noisier filter's variance, so a smaller factor is enough.
    const double power = use_ == FilterUse::estimates ? 1 : 2;
    Entrant& held = holder();
    std::vector<Entrant*> open;
    std::vector<Entrant*> winners;
    for (Entrant& each : entrants_) {
      if (&each != &held && each.candidate->is_unbiased) open.push_back(&each);
    }
    for (std::size_t passes = first_passes; passes <= most_passes && !open.empty(); passes *= 2) {
      held.run_until(passes, parameters_);
      for (Entrant* each : open) each->run_until(passes, parameters_);
      std::erase_if(open, [&](Entrant* each) {
        const double factor = std::pow(loss(held) / loss(*each), power);
        if (factor > factor_to_win(passes)) winners.push_back(each);
        return factor > factor_to_win(passes) || !(factor >= factor_to_stay(passes));
      });
    }
    if (winners.empty()) return held;
    Entrant& winner =
        **std::ranges::min_element(winners, {}, [&](Entrant* each) { return loss(*each); });
    return use_ == FilterUse::estimates && recovers(held, winner) ? held : winner;
  }

  /// Too few plain particles may all miss a rare event, which more of them do not. So against a
  /// winner that is noisy itself, the holder is tried again with as many as it will have.
  bool recovers(Entrant& held, const Entrant& winner) const {
    constexpr double most_tried = 2048;
    const auto count = static_cast<std::size_t>(std::min(particles_, most_tried));
    if (winner.estimates.variance() <= noisy || count <= held.asked) return false;
    held = {held.candidate, count};
    held.run_until(2 * first_passes, parameters_);
    return loss(held) < factor_to_win(most_passes) * loss(winner);
  }

  /// The variance at one particle. A filter that has lost the mode is precise and far too low, so
  /// it is also judged by its shortfall from the others, which is half its variance if it is sound.
  double unit_variance(const Entrant& entrant) const {
    constexpr double rounding = 1e-12;
    // Where steering leaves a filter noisy, as at fade-outs, more particles help it less than 1/N.
    constexpr double slow_gain = 2;
    const Estimates& own = entrant.estimates;
    double variance = own.variance() + rounding;
    if (!entrant.candidate->is_plain && variance > noisy) variance *= slow_gain;
    for (const Entrant& other : entrants_) {
      if (!other.candidate->is_unbiased || other.estimates.size() == 0) continue;
      const double shortfall = other.estimates.clear_lead_over(own);
      // Between two noisy filters, a shortfall that the noise explains tells nothing more.
      if (other.estimates.variance() > noisy && shortfall < 2 * own.variance()) continue;
      if (other.estimates.discredit(own)) return infinity;
      if (shortfall > 0) variance = std::max(variance, other.estimates.variance() + 2 * shortfall);
    }
    return variance * entrant.particles();
  }

  double loss(const Entrant& entrant) const {
    // Over the posterior a filter is about twice as noisy as at its mode.
    constexpr double spread = 2;
    const double variance = unit_variance(entrant);
    return use_ == FilterUse::estimates ? variance * entrant.candidate->cost(particles_)
                                        : cost_of_a_draw(*entrant.candidate, spread * variance);
  }

  /// Whether no number of particles makes the unbiased filter usable, and the approximate one does
  /// far better. A large variance falls more slowly than 1/N, so it is measured again with more.
  bool is_needed(Entrant& approximate, Entrant unbiased) const {
    constexpr double small_variance = 4;
    constexpr std::size_t most_tried = 1024;
    unbiased.run_until(first_passes, parameters_);
    if (unbiased.estimates.variance() < small_variance) return false;
    approximate.run_until(2, parameters_);
    while (approximate.estimates.discredit(unbiased.estimates)) {
      if (unbiased.estimates.variance() * unbiased.particles() > most_particles) return true;
      if (unbiased.estimates.variance() < small_variance || unbiased.asked >= most_tried) break;
      unbiased = {unbiased.candidate, 4 * unbiased.asked};
      unbiased.run_until(first_passes, parameters_);
    }
    return false;
  }

  View<const double> parameters_;
  FilterUse use_;
  double particles_;
  std::vector<Entrant> entrants_;
};

/// A steered filter's particles already know the rows to come, so they give the filtering law only
/// with uneven weights. They are still far better than plain ones that have lost the data.
std::size_t plainest_that_follows(const Candidates& candidates, View<const double> parameters,
                                  std::size_t particles) {
  const std::size_t plain = first_plain(candidates);
  Entrant held = {&candidates.all[plain], std::clamp<std::size_t>(particles, 1024, 16384)};
  for (std::size_t k = 0; k < candidates.all.size(); ++k) {
    const Candidate& candidate = candidates.all[k];
    if (k == plain || candidate.is_plain || !candidate.is_unbiased) continue;
    Entrant steered = {&candidate, static_cast<std::size_t>(usual_particles / 2)};
    steered.run_until(1, parameters);
    do {
      if (held.estimates.size() == first_passes) return k;
      held.run_until(held.estimates.size() + 1, parameters);
    } while (steered.estimates.discredit(held.estimates));
    held.estimates = {};
  }
  return plain;
}

}  // namespace

std::size_t first_plain(const Candidates& candidates) {
  const auto found = std::ranges::find_if(candidates.all, &Candidate::is_plain);
  return found == candidates.all.end() ? 0 : found - candidates.all.begin();
}

std::size_t best_candidate(const Candidates& candidates, View<const double> parameters,
                           FilterUse use, std::size_t particles) {
  return use == FilterUse::plainest ? plainest_that_follows(candidates, parameters, particles)
                                    : Trial(candidates, parameters, use, particles).best();
}

}  // namespace plait::choice
