#include "plait/toolkit/filtering/maximal_coupling.hpp"

#include "plait/math/pack.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait {
namespace {

/// Whether the follower turns down the leader's draw. With equal weights it never does.
class Refusal {
 public:
  Refusal(const Weighted& leader, const Weighted& follower)
      : leader_(leader.weights),
        follower_(follower.weights),
        scale_(follower.total() / leader.total()) {}

  bool operator()(Index drawn, double uniform) const {
    return uniform * scale_ * leader_[drawn] > follower_[drawn];
  }

 private:
  const double* leader_;
  const double* follower_;
  double scale_;
};

}  // namespace

Weighted MaximalCoupling::excess(const Weighted& leader, const Weighted& follower) {
  double* const gaps = scratch_.take(follower.count()).data();
  const Pack scale(follower.total() / leader.total());
  for_packs(follower.count(), [=, own = follower.weights, other = leader.weights](std::size_t i) {
    store(gaps + i, max(load(own + i) - scale * load(other + i), Pack(0.0)));
  });
  // Shares that differ by rounding alone can be refused and yet leave no excess.
  return excess_.assign(follower.states, gaps) > 0 ? excess_.view() : follower;
}

IndexPair MaximalCoupling::pick_pair(const Weighted& first, const Weighted& second,
                                     Random& random) {
  const Index drawn = pick(first, random);
  if (!Refusal(first, second)(drawn, random.uniform())) return {drawn, drawn};
  return {drawn, pick(excess(first, second), random)};
}

void MaximalCoupling::follow(const Resampled& leader, const Resampled& follower, Random& random) {
  const std::size_t slots = follower.ancestors.size();
  const View<double> uniforms = scratch_.take(slots);
  const View<Index> refused = refused_.take(slots);
  fill_uniform(random, uniforms);
  std::copy_n(leader.ancestors.data(), slots, follower.ancestors.data());
  const Refusal refuses(leader.particles, follower.particles);
  std::size_t count = 0;
  for (std::size_t slot = 0; slot < slots; ++slot) {
    refused[count] = static_cast<Index>(slot);
    count += refuses(leader.ancestors[slot], uniforms[slot]) ? 1 : 0;
  }
  if (count == 0) return;
  const Weighted rest = excess(leader.particles, follower.particles);
  const View<Index> redrawn = redrawn_.take(count);
  // For a few draws, bisection is quicker than making a guide table.
  if (count * 16 < rest.count()) {
    for (Index& ancestor : redrawn) ancestor = pick(rest, random);
  } else {
    selector_.multinomial(rest, random, redrawn);
  }
  for (std::size_t k = 0; k < count; ++k) {
    follower.ancestors[static_cast<std::size_t>(refused[k])] = redrawn[k];
  }
}

}  // namespace plait
