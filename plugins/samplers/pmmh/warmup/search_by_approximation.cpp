// The stages of `Search` that rest on the filter's approximate likelihood.
#include <utility>

#include "hamiltonian/ascent.hpp"
#include "plait/abi/prior_gradient.hpp"
#include "warmup/search.hpp"

namespace plait::warmup {

bool Search::can_ascend(const Prior& prior, const Filter& filter) {
  return find<ApproximateLikelihood>(filter) != nullptr && find<PriorGradient>(prior) != nullptr;
}

bool Search::wants_rehearsal(const Prior& prior, const Filter& filter) {
  return can_ascend(prior, filter) && find<ApproximateGradient>(filter) != nullptr &&
         prior.dimension() >= fewest_to_rehearse;
}

/// With many parameters an ascent is costly, so the scouts go a few at a time until enough agree.
void Search::ascend(Random& random) {
  const bool rehearses = wants_rehearsal(prior_, filter_);
  const std::size_t batch = rehearses ? confirmations : scout_count;
  const std::size_t first = std::min((round_ - 1) * batch, scout_count);
  const std::size_t end = std::min(first + batch, scout_count);
  std::vector<Scout> peaks(end - first, Scout(prior_));
  pool_.run(peaks.size(), random, [&](std::size_t index, Evaluator& evaluator, Random&) {
    peaks[index] = warmup::ascend(context_.problem(), scouts_[first + index], evaluator);
  });
  const Scout& highest = *std::ranges::max_element(peaks, {}, &Scout::level);
  pool_.choose_at((highest.level > -infinity ? highest : leader()).point.parameters,
                  FilterUse::search);
  // A rehearsal learns an error that is not wild.
  const double tolerated = rehearses ? wild_excess + static_cast<double>(prior_.dimension()) : 0;
  // The approximation may have led a scout astray. By the filter's estimates, each keeps the better
  // of its end and its start.
  pool_.run(peaks.size(), random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    Scout peak = peaks[index];
    if (peak.level == -infinity) return;
    Scout& scout = scouts_[first + index];
    const double height = std::exchange(peak.level, evaluator.evaluate(peak.point, own));
    if (peak.level < scout.level - tolerated) return;
    scout = peak;
    heights_[first + index] = height;
  });
  std::size_t chosen = 0;
  for (std::size_t k = 1; k < end; ++k) {
    const bool is_better =
        heights_[chosen] == -infinity || scouts_[k].level > scouts_[chosen].level;
    if (heights_[k] > -infinity && is_better) chosen = k;
  }
  const double top = heights_[chosen];
  const auto agrees = [&](double height) { return std::abs(height - top) < same_height; };
  if (end < scout_count && std::cmp_less(std::ranges::count_if(heights_, agrees), confirmations))
    return;
  if (!rehearses || top == -infinity) return enter(Stage::climbing);
  for (std::size_t k = 0; k < scout_count; ++k) {
    if (heights_[k] == -infinity) scouts_[k] = scouts_[chosen];
  }
  relabel();
  rehearsal_.begin_at(best(), random);
  enter(Stage::rehearsing);
}

void Search::rehearse(std::size_t warmup, Random& random) {
  const std::size_t moves = std::clamp<std::size_t>(
      warmup * std::max<std::size_t>(prior_.dimension() * prior_.dimension() / 20, 16) / 2000, 6,
      32);
  rescue(random);
  relabel();
  measure(rehearsal_.anchor(), random);
  rehearsal_.run_round(scouts_, moves, variance(), random);
  for (const Scout& scout : scouts_) visits_.append(scout.stretch, scout.level);
  levels_.push_back(leader().level);
  const bool steady = round_ >= fewest_rehearsals && rehearsal_.is_steady() && measurements_ > 1;
  if (!steady && round_ < most_rehearsals) return;
  rescue(random);
  const bool can_explore = prior_.dimension() <= most_parameters;
  // Only a mixture moves between modes.
  if (can_explore && (!rehearsal_.holds(variance()) || find_modes(random).size() > 1)) {
    levels_.clear();
    return enter(Stage::exploring);
  }
  settled_ = rehearsed_ = true;
  enter(Stage::ended);
}

}  // namespace plait::warmup
