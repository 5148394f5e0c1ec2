#include "plait/toolkit/selection.hpp"

#include "plait/toolkit/filtering/lane_operations.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait {
namespace {

/// The first particle at which the whole weight is reached. Those after it weigh nothing.
std::size_t last_possible(const Weighted& particles) {
  std::size_t last = particles.count() - 1;
  while (last > 0 && particles.weights[last] == 0) --last;
  return last;
}

/// A point below the total, even where the product rounds up to it.
double point_at(const Weighted& particles, double fraction) {
  return std::min(fraction, 1 - 0x1p-52) * particles.total();
}

/// Particle `next + i` writes its index where its family starts, at `starts[i]`. One without
/// children is overwritten by the next, and a running maximum then fills in the rest of each
/// family. Returns whether every start was among the slots.
bool mark_starts(View<const Index> starts, std::size_t next, View<Index> slots) {
  std::size_t inside = starts.size();
  while (inside > 0 && static_cast<std::size_t>(starts[inside - 1]) >= slots.size()) --inside;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < inside; ++i) slots[starts[i]] = static_cast<Index>(next + i);
  return inside == starts.size();
}

}  // namespace

Index locate(const Weighted& particles, double fraction) {
  const double point = point_at(particles, fraction);
  // A bisection without branches, which would be mispredicted half the time.
  std::size_t first = 0;
  for (std::size_t size = particles.count(); size > 1; size -= size / 2) {
    first += particles.cumulative[first + size / 2 - 1] <= point ? size / 2 : 0;
  }
  return static_cast<Index>(first);
}

Stratum stratum_within(const Weighted& particles, Index parent, std::size_t strata,
                       Random& random) {
  const double point = particles.cumulative[parent] - random.uniform() * particles.weights[parent];
  const double place = point / particles.total() * static_cast<double>(strata);
  const std::size_t slot = std::min(static_cast<std::size_t>(place), strata - 1);
  // An offset at either end of the stratum could fall on a particle of no weight.
  return {slot, std::clamp(place - static_cast<double>(slot), 0x1p-50, 1 - 0x1p-50)};
}

void gather(const ConstBlock& parents, const Index* ancestors, const Block& children) {
  for (std::size_t k = 0; k < children.components; ++k) {
    for_packs(children.count, [=, source = parents[k], target = children[k]](std::size_t first) {
      store(target + first, lanes::gather(source, ancestors + first));
    });
  }
}

void identity(View<Index> ancestors) {
  const Pack last(static_cast<double>(ancestors.size() - 1));
  for_packs(ancestors.size(), [=](std::size_t first) {
    lanes::store_truncated(&ancestors[first],
                           min(lanes::places() + static_cast<double>(first), last));
  });
}

void Selector::lay_out(View<const Index> ends, View<Index> ancestors) {
  std::fill_n(ancestors.data(), padded<Index>(ancestors.size()), 0);
  mark_starts(ends.slice(0, ends.size() - 1), 1, ancestors);
  lanes::running_max(ancestors);
}

void Selector::systematic(const Weighted& particles, double offset, View<Index> ancestors) const {
  const std::size_t last = last_possible(particles);
  const double scale = static_cast<double>(ancestors.size()) / particles.total();
  chunks_.each(ancestors.size(), [&](std::size_t first_slot, std::size_t count) {
    constexpr std::size_t tile = 512;
    alignas(alignment) std::array<Index, tile> ends;
    const View<Index> slots = ancestors.slice(first_slot, count);
    // From a particle whose family begins well before these slots, and where a pack begins.
    const double before =
        (static_cast<double>(first_slot) - 2) / static_cast<double>(ancestors.size());
    std::size_t first = first_slot == 0 ? 0 : plait::locate(particles, before) / tile * tile;
    std::fill_n(slots.data(), padded<Index>(count), 0);
    slots[0] = static_cast<Index>(first);
    for (bool more = true; more && first < last; first += tile) {
      const std::size_t size = std::min(tile, last - first);
      for_packs(size, [&, sums = particles.cumulative + first](std::size_t place) {
        const Pack end = xsimd::fma(load(sums + place), Pack(scale), Pack(1 - offset));
        lanes::store_truncated(&ends[place], max(end - static_cast<double>(first_slot), Pack(0.0)));
      });
      more = mark_starts({ends.data(), size}, first + 1, slots);
    }
    lanes::running_max(slots);
  });
}

void Selector::stratified(const Weighted& particles, const double* offsets, View<Index> ancestors) {
  const View<Index> ends = ends_.take(particles.count());
  const auto slots = static_cast<double>(ancestors.size());
  const Pack scale(slots / particles.total());
  for_packs(ends.size(), [=, cumulative = particles.cumulative](std::size_t first) {
    // A family ends in the stratum of its running sum: after that stratum's point, or before it.
    const Pack place = load(cumulative + first) * scale;
    const Pack stratum = min(floor(place), Pack(slots - 1));
    lanes::store_truncated(&ends[first], stratum);
    const Pack offset = lanes::gather(offsets, &ends[first]);
    lanes::store_truncated(&ends[first], select(offset < place - stratum, stratum + 1, stratum));
  });
  lay_out(ends.slice(0, last_possible(particles) + 1), ancestors);
}

void Selector::locate(const Weighted& particles, const double* fractions, View<Index> ancestors) {
  // A guide table (Chen and Asau, 1974) says where to start, which leaves about one comparison.
  // Its points stand a little early, so that rounding cannot put a start too far.
  const View<Index> guide = guide_.take(particles.count());
  const auto size = static_cast<double>(guide.size());
  systematic(particles, -0x1p-16, guide);
  const double* const cumulative = particles.cumulative;
  const double total = point_at(particles, 1);
  for (std::size_t k = 0; k < ancestors.size(); ++k) {
    const double point = fractions[k] * total;
    Index found = guide[static_cast<std::size_t>(static_cast<Index>(fractions[k] * size))];
    found += static_cast<Index>(cumulative[found] <= point);
    found += static_cast<Index>(cumulative[found] <= point);
    while (cumulative[found] <= point) ++found;
    ancestors[k] = found;
  }
}

void Selector::multinomial(const Weighted& particles, Random& random, View<Index> ancestors) {
  const View<double> fractions = fractions_.take(ancestors.size());
  fill_uniform(random, fractions);
  locate(particles, fractions.data(), ancestors);
}

std::size_t Selector::multinomial_around(const Weighted& particles, Index parent, Random& random,
                                         View<Index> ancestors) {
  multinomial(particles, random, ancestors);
  const std::size_t slot = random.below(ancestors.size());
  ancestors[slot] = parent;
  return slot;
}

}  // namespace plait
