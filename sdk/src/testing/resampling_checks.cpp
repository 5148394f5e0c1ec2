#include <array>

#include "ancestor_counts.hpp"
#include "plait/testing/conformance.hpp"
#include "plait/testing/particles.hpp"
#include "plait/toolkit/selection.hpp"

namespace plait::testing {

Evidence check_resampling(ResamplingCoupling& scheme, View<const double> weights,
                          std::size_t children, std::size_t runs, Random& random) {
  const Particles particles(weights);
  Buffer<Index> buffer;
  const View<Index> ancestors = buffer.take(children);
  Families families(weights, ancestors);
  for (std::size_t run = 0; run < runs; ++run) {
    scheme.draw(particles, random, ancestors);
    families.add();
  }
  Evidence evidence;
  families.compare("in a free draw", evidence);
  return evidence;
}

Evidence check_conditional_resampling(ResamplingCoupling& scheme, View<const double> weights,
                                      std::size_t runs, Random& random) {
  const Particles particles(weights);
  Buffer<Index> buffer;
  const View<Index> ancestors = buffer.take(weights.size());
  Outcomes outcomes;
  const auto count = [&](std::size_t form, std::size_t slot) {
    outcomes.add(form, ancestors, std::array{static_cast<Index>(slot)});
  };
  bool kept = true;
  for (std::size_t run = 0; run < runs; ++run) {
    scheme.draw(particles, random, ancestors);
    count(0, random.below(ancestors.size()));
    const Index parent = pick(particles, random);
    const std::size_t slot =
        find<ConditionalResampling>(scheme)->draw_conditional(particles, parent, random, ancestors);
    kept = kept && slot < ancestors.size() && ancestors[slot] == parent;
    count(1, slot);
  }
  Evidence evidence;
  evidence.require("the slot holds the parent", kept);
  outcomes.compare("of conditional ancestors and then their slot", evidence);
  return evidence;
}

}  // namespace plait::testing
