// Systematic resampling of particles that are in order of place (Pitt, 2002; Jacob, Lindsten and
// Schön, 2016, section 2.5). Where two systems take different ancestors, they take neighbours.
#include <numeric>

#include "plait/toolkit/couplings.hpp"
#include "plait/toolkit/filtering/space_order.hpp"

namespace plait {
namespace {

class Sorted final : public CommonUniformCoupling {
 public:
  std::size_t draw_conditional(const Weighted& particles, Index parent, Random& random,
                               View<Index> ancestors) override {
    const Weighted& sorted = order_.sort(particles);
    const auto [slot, offset] =
        stratum_within(sorted, place_of(parent, particles.count()), ancestors.size(), random);
    selector_.systematic(sorted, offset, ancestors);
    order_.restore(ancestors);
    ancestors[slot] = parent;
    return slot;
  }

 private:
  void draw_with(const Weighted& particles, double uniform, View<Index> ancestors) override {
    selector_.systematic(order_.sort(particles), uniform, ancestors);
    order_.restore(ancestors);
  }

  Index place_of(Index particle, std::size_t count) {
    const View<Index> in_order = in_order_.take(count);
    std::iota(in_order.begin(), in_order.end(), 0);
    order_.restore(in_order);
    return static_cast<Index>(std::find(in_order.begin(), in_order.end(), particle) -
                              in_order.begin());
  }

  SpaceOrder order_;
  Selector selector_;
  Buffer<Index> in_order_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Sorted)
