#include "panel/particle_budget.hpp"

#include <numeric>
#include <set>

#include "plait/abi/approximation.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::panel {

ParticleBudget::ParticleBudget(Context& context, PanelState& state)
    : context_(context),
      state_(state),
      rule_(ParticleRule::read(context)),
      variances_(state.units.size()),
      leftovers_(state.units.size()) {
  constexpr std::size_t first_particles = 128;
  rule_.fewest = 32;
  for (std::size_t unit = 0; unit < state.units.size(); ++unit) {
    put_off_choice(state.units.filter(unit));
    state.units.filter(unit).suggest_particles(std::min(first_particles, rule_.most));
  }
  note_filters();
  note_no_particles(context, state.units.filter(0), {"particles in a unit"});
}

/// Far from the posterior any filter is noisy. A low ceiling would then make the steps far too
/// long.
double ParticleBudget::ceiling(double variance) {
  return std::max(acceptance_ceiling(variance), 0.15);
}

/// That of independent estimates whose ratio is as noisy as a `PanelMove`'s.
double ParticleBudget::panel_variance() const {
  return std::accumulate(leftovers_.begin(), leftovers_.end(), 0.0) / 2;
}

void ParticleBudget::tune(const Step& step, const std::vector<PanelMove*>& moves, Random& random) {
  if (state_.units.filter(0).particles() == 0) return;
  const auto is_now = [&](std::size_t percent) {
    return step.iteration == step.warmup * percent / 100;
  };
  const bool changes = std::ranges::any_of(std::array<std::size_t, 4>{15, 30, 45, 70}, is_now);
  if (is_now(2) || is_now(30))
    choose_filters(is_now(30) ? FilterUse::chain : FilterUse::search, random);
  if (changes || is_now(2)) measure(moves, random);
  if (changes) reallocate(random);
  if (is_now(70)) report();
}

void ParticleBudget::choose_filters(FilterUse use, Random& random) {
  if (find<FilterChoice>(state_.units.filter(0)) == nullptr) return;
  anchor_ = state_.point.parameters;
  anchor_filters();
  const std::uint64_t stream = random();
  state_.units.each([&](std::size_t unit) {
    choose_filter(state_.units.filter(unit), state_.units.parameters_in(unit, anchor_), use);
    Random own = {stream, unit};
    state_.renew(unit, own);
  });
  note_filters();
}

void ParticleBudget::anchor_filters() const {
  state_.units.each([&](std::size_t unit) {
    if (auto* const approximation = find<ApproximateLikelihood>(state_.units.filter(unit)))
      approximation->anchor(state_.units.parameters_in(unit, anchor_));
  });
}

void ParticleBudget::note_filters() const {
  std::set<std::string> names;
  for (std::size_t unit = 0; unit < state_.units.size(); ++unit)
    names.insert(filter_name(state_.units.filter(unit), Options(context_)["filter"]));
  context_.note("filter", join({names.begin(), names.end()}).c_str());
}

/// Each proposal is tried with two keys. The difference between its two changes is all noise.
void ParticleBudget::measure(const std::vector<PanelMove*>& moves, Random& random) {
  constexpr std::size_t tries = 16;
  std::vector<Point> candidates;
  Point candidate(state_.prior);
  for (std::size_t k = 0; k < tries && !moves.empty(); ++k) {
    if (moves[k % moves.size()]->propose(random, candidate) > -infinity)
      candidates.push_back(candidate);
  }
  const std::uint64_t stream = random();
  state_.units.each([&](std::size_t unit) {
    const auto key = [&](std::size_t k) { return Random{stream, unit, k}(); };
    std::array<double, tries + 1> here = {};
    for (std::size_t k = 0; k <= tries; ++k)
      here.at(k) = state_.trial(unit, state_.point.parameters, key(k));
    variances_[unit] = rule_.variance_of(here);
    double leftover = 0;
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      const auto change = [&](std::size_t j) {
        return state_.trial(unit, candidates[k].parameters, key(j)) - here.at(j);
      };
      leftover += rule_.variance_of(std::array{change(k), change(k + 1)}) /
                  static_cast<double>(candidates.size());
    }
    // More than independent estimates would have comes from proposals that no chain would accept.
    leftovers_[unit] = std::min(leftover, 2 * variances_[unit]);
  });
}

/// Variances fall like 1/N, so the sum is met at least cost with N in proportion to the root of a
/// unit's variance for each row.
void ParticleBudget::reallocate(Random& random) {
  const auto count = [&](std::size_t unit) {
    return static_cast<double>(state_.units.filter(unit).particles());
  };
  const auto rows = [&](std::size_t unit) {
    return static_cast<double>(state_.units[unit].problem.data->rows.size());
  };
  double total = 0;
  for (std::size_t unit = 0; unit < state_.units.size(); ++unit)
    total += std::sqrt(leftovers_[unit] * count(unit) * rows(unit));
  const std::uint64_t stream = random();
  state_.units.each([&](std::size_t unit) {
    Filter& filter = state_.units.filter(unit);
    const std::size_t earlier = filter.particles();
    const double before = count(unit);
    const double for_panel = std::sqrt(leftovers_[unit] / (before * rows(unit))) * total / 2;
    rule_.apply(filter, std::max(for_panel, variances_[unit]));
    Random own = {stream, unit};
    if (filter.particles() != earlier && !state_.renew(unit, own))
      filter.suggest_particles(earlier);
    variances_[unit] *= before / count(unit);
    leftovers_[unit] *= before / count(unit);
  });
}

void ParticleBudget::report() const {
  std::size_t fewest = state_.units.filter(0).particles();
  std::size_t most = fewest;
  for (std::size_t unit = 0; unit < state_.units.size(); ++unit) {
    fewest = std::min(fewest, state_.units.filter(unit).particles());
    most = std::max(most, state_.units.filter(unit).particles());
  }
  const std::string range =
      std::to_string(fewest) + (most > fewest ? " to " + std::to_string(most) : "");
  context_.note("particles in a unit", range.c_str());
  const double noise = std::max(std::ranges::max(variances_), panel_variance());
  if (noise <= 4 * std::max(rule_.target, 1.0)) return;
  context_.warn(
      "The filters' estimates are so noisy that the chain can hardly move. Look for outliers in "
      R"(the data, or allow more particles, as by "max_particles".)");
}

void ParticleBudget::checkpoint(Archive& archive) {
  exchange(archive, "variances", View<double>(variances_));
  exchange(archive, "leftovers", View<double>(leftovers_));
  const std::vector<double> anchored = anchor_;
  exchange(archive, "anchor", anchor_);
  if (anchor_ != anchored && anchor_.size() == state_.point.parameters.size()) anchor_filters();
}

}  // namespace plait::panel
