// Filters with MCMC moves: Finke, Doucet and Johansen (2016), sections 4, 5 and 7.2.
#include "plait/plugin.hpp"
#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/modelling/continuity.hpp"
#include "plait/toolkit/noise.hpp"
#include "plait/toolkit/particle_filter.hpp"
#include "plait/toolkit/selection.hpp"

namespace plait {
namespace {

Importance::Choice choice_for_target(const Context& context) {
  const Options target = Options(context)["target"];
  const bool exact = find<FullAdaptation>(*context.problem().model) != nullptr;
  if (!target.is("auxiliary")) {
    const bool adapted = exact && !target.is("bootstrap");
    return {.guided = adapted, .look_ahead = adapted};
  }
  const Importance::Choice choice = Importance::chosen(context);
  if (!choice.guided && !choice.look_ahead) require<GuidedProposal>(context.problem(), target);
  return choice;
}

/// An ordinary filter draws each (parent, state) independently from some law. Here a generation is
/// instead the run of a Markov chain that leaves that law invariant, so its particles stay close.
class McmcMove final : public Implements<ParticleFilter, FreePass, ConditionalPass> {
 public:
  explicit McmcMove(Context& context)
      : Implements(context, choice_for_target(context)),
        context_(context),
        target_(Options(context)["target"]),
        step_(Options(context)["step"].number_or(1 / std::sqrt(model_.dimension()))) {
    require_continuous_states(context);
    const Options move = Options(context)["move"];
    if (move.is("autoregressive")) inverse_ = &require<InverseTransition>(context.problem(), move);
    if (inverse_ != nullptr && step_ > 1)
      Options(context)["step"].fail("an autoregressive step is at most 1.");
    adapts_by_densities_ =
        !importance_.fully_adapted() && (target_.is("auto") || target_.is("fully-adapted"));
  }

  const char* refusal(bool is_conditional, PathMethod path) const override {
    if (!is_conditional && adapts_by_densities_ && !target_.is("auto")) {
      return "the free form of target \"fully-adapted\" needs a model with full-adaptation. Choose "
             "another target, or use sampler particle-gibbs";
    }
    return ParticleFilter::refusal(is_conditional, path);
  }

 private:
  /// One particle, with its parent.
  struct Link {
    Index ancestor = 0;
    Block parent;
    Block state;
    double log_target = 0;
    Buffer<> parent_buffer;
    Buffer<> state_buffer;
  };

  /// A conditional pass can aim at the fully adapted law without knowing p(y | parent): parents
  /// are proposed uniformly, and the target is the transition density times the observation's.
  bool by_densities() const { return adapts_by_densities_ && conditional(); }

  double advance(const Row& row, Random& random) override {
    const Weights& selection = row.index > 0 ? selection_weights(row) : weights_;
    if (row.index > 0 && selection.log_mean() == -infinity) return -infinity;
    // The kernel is reversible, so it runs outward from the reference in both directions.
    const std::size_t start = conditional() ? random.below(particles()) : 0;
    begin(row, selection, random);
    keep(row, start);
    for (std::size_t i = start + 1; i < particles(); ++i) extend(row, selection, i, random);
    if (conditional()) begin(row, selection, random);
    for (std::size_t i = start; i-- > 0;) extend(row, selection, i, random);
    slot_ = start;
    if (row.index + 1 == model_.rows().size()) note_acceptance();
    if (by_densities()) {
      std::fill_n(history_.log_weights(row.index).data(), particles(), 0.0);
      return not_a_number;
    }
    weigh_resampled(row);
    return row.index > 0 ? selection.log_mean() - weights_.log_mean() : 0;
  }

  /// The chain starts at the reference, or at an exact draw.
  void begin(const Row& row, const Weights& selection, Random& random) {
    if (conditional()) {
      attach(*current_, row, static_cast<Index>(slot_));
      set_particle(current_->state, 0, reference(row));
    } else {
      attach(*current_, row, row.index > 0 ? pick(selection, random) : 0);
      const Block noise = forward_.block(model_.noise(row), 1);
      fill_normal(random, noise);
      importance_.move(row, current_->parent, noise, current_->state);
    }
    evaluate(*current_, row);
  }

  /// One Metropolis-Hastings step, whose result is particle `i`. The parent is proposed by its
  /// weight in the target, which therefore cancels.
  void extend(const Row& row, const Weights& selection, std::size_t i, Random& random) {
    attach(*candidate_, row, row.index > 0 ? pick(selection, random) : 0);
    const double log_correction = inverse_ != nullptr ? regress(row, random) : walk(random);
    evaluate(*candidate_, row);
    ++proposed_;
    if (metropolis_accept(candidate_->log_target - current_->log_target + log_correction, random)) {
      std::swap(current_, candidate_);
      ++accepted_;
    }
    keep(row, i);
  }

  double walk(Random& random) {
    const View<double> fresh = fresh_.take(model_.dimension());
    fill_normal(random, fresh);
    for (std::size_t k = 0; k < fresh.size(); ++k) {
      candidate_->state[k][0] = current_->state[k][0] + step_ * fresh[k];
    }
    return 0;
  }

  /// An autoregressive step on the noise that leads from the proposed parent to the current state.
  double regress(const Row& row, Random& random) {
    const double kept = std::sqrt(1 - step_ * step_);
    const View<double> fresh = fresh_.take(model_.noise(row));
    fill_normal(random, fresh);
    const Block forward = recover(row, *candidate_, *current_, forward_);
    for (std::size_t k = 0; k < fresh.size(); ++k)
      forward[k][0] = kept * forward[k][0] + step_ * fresh[k];
    model_.move(row, candidate_->parent, forward, candidate_->state);
    const Block from = recover(row, *current_, *candidate_, reverse_from_);
    const Block to = recover(row, *current_, *current_, reverse_to_);
    // The transition density over the noise's own is the Jacobian from noise to state.
    double log_correction =
        transition_density(row, *current_) - transition_density(row, *candidate_);
    for (std::size_t k = 0; k < fresh.size(); ++k) {
      const double back = (to[k][0] - kept * from[k][0]) / step_;
      log_correction += (fresh[k] * fresh[k] - back * back + to[k][0] * to[k][0] -
                         forward[k][0] * forward[k][0]) /
                        2;
    }
    return log_correction;
  }

  Block recover(const Row& row, const Link& parent, const Link& child, Buffer<>& buffer) const {
    const Block noise = buffer.block(model_.noise(row), 1);
    inverse_->recover_noise(model_.parameters(), row, parent.parent, child.state, noise);
    return noise;
  }

  double transition_density(const Row& row, const Link& link) {
    double* const value = value_.take(1).data();
    model_.transition_log_density(row, link.parent, link.state, value);
    return *value;
  }

  void attach(Link& link, const Row& row, Index ancestor) {
    link.ancestor = ancestor;
    link.parent = link.parent_buffer.block(model_.dimension(), 1);
    link.state = link.state_buffer.block(model_.dimension(), 1);
    if (row.index > 0) copy_particle(history_.states(row.index - 1), ancestor, link.parent, 0);
  }

  void evaluate(Link& link, const Row& row) {
    double* const value = value_.take(1).data();
    if (by_densities()) {
      model_.joint_log_density(row, link.parent, link.state, value);
    } else {
      importance_.log_density(row, link.parent, link.state, value);
    }
    if (is_fault(*value)) model_.fault("a log-density", row, link.state);
    link.log_target = *value;
  }

  void keep(const Row& row, std::size_t i) {
    history_.ancestors(row.index)[i] = current_->ancestor;
    copy_particle(current_->state, 0, history_.states(row.index), i);
  }

  /// Each time that the count has doubled.
  void note_acceptance() {
    if (proposed_ <= 2 * noted_at_) return;
    noted_at_ = proposed_;
    const std::string percent = std::to_string(100 * accepted_ / proposed_) + "%";
    context_.note("moves accepted inside the filter", percent.c_str());
  }

  Context& context_;
  Options target_;
  double step_;
  const InverseTransition* inverse_ = nullptr;
  bool adapts_by_densities_;
  std::array<Link, 2> links_;
  Link* current_ = links_.data();
  Link* candidate_ = links_.data() + 1;
  Buffer<> fresh_, forward_, reverse_from_, reverse_to_, value_;
  std::size_t proposed_ = 0;
  std::size_t accepted_ = 0;
  std::size_t noted_at_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::McmcMove)
