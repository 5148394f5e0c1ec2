// The random-walk conditional filter of Finke and Thiery (2023).
#include "plait/plugin.hpp"
#include "plait/toolkit/modelling/continuity.hpp"
#include "plait/toolkit/noise.hpp"
#include "plait/toolkit/particle_filter.hpp"

namespace plait {
namespace {

/// The particles scatter about a centre near the reference. That law is symmetric in all of them,
/// so it cancels, and a weight is the transition density times the observation's.
class Local final : public Implements<ParticleFilter, ConditionalPass> {
 public:
  explicit Local(Context& context)
      : Implements(context),
        delta_(Options(context)["delta"].number_or(1 / static_cast<double>(model_.dimension()))) {
    require_continuous_states(context);
  }

 private:
  double advance(const Row& row, Random& random) override {
    if (row.index > 0) draw_ancestors(weights_, random, history_.ancestors(row.index));
    const Block states = history_.states(row.index);
    const double sd = std::sqrt(delta_ / 2);
    fill_normal(random, states);
    for (std::size_t k = 0; k < states.components; ++k) {
      // The reference needs no noise, so its draw serves for the centre.
      const double centre = reference(row)[k] + sd * states[k][slot_];
      for (double& value : View<double>(states[k], states.count)) value = centre + sd * value;
    }
    set_particle(states, slot_, reference(row));
    model_.joint_log_density(row, parents(row, 0, states.count), states,
                             history_.log_weights(row.index).data());
    return not_a_number;
  }

  double delta_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Local)
