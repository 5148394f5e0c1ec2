// Fearnhead and Meligkotsidou (2016), algorithms 2 and 3: Metropolis steps move Z, and the filter
// proposes all else.
#include "../common/augmented_sampler.hpp"
#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/path_method.hpp"

namespace plait {
namespace {

class AugmentedPmmh final : public Implements<AugmentedSampler> {
 public:
  explicit AugmentedPmmh(Context& context)
      : Implements(context),
        context_(context, conditioning_),
        stored_(Options(context)["stored"].count()),
        chain_(context_, filter_, free_path_method(filter_, context),
               create<Proposal>(context, "proposal"),
               {.accept = [this](Random& random) { store(random); }}) {}

  void record(Recorder& recorder) override {
    record_state(recorder, chain_.current().position);
    chain_.record(recorder);
  }

 private:
  const ExtendedState& state() const override { return stored_[shown_]; }
  void start_at(const Point& z, Random& random) override { chain_.start_at(z, random); }

  /// Algorithm 3 redraws from the accepted particles at each step. Those draws are independent, so
  /// they can be made in advance and taken in turn, and the particles need not be kept.
  void advance(const Step& step, Random& random) override {
    shown_ = (shown_ + 1) % stored_.size();
    chain_.step(step, random);
  }

  void store(Random& random) {
    for (ExtendedState& state : stored_) filter_.draw(random, state);
  }

  void checkpoint_chain(Archive& archive) override {
    chain_.checkpoint(archive);
    exchange(archive, "shown", shown_);
    for (std::size_t k = 0; k < stored_.size(); ++k) {
      stored_[k].checkpoint(archive.part(std::to_string(k).c_str()));
    }
  }

  ConditionedContext context_;
  std::vector<ExtendedState> stored_;
  std::size_t shown_ = 0;
  PmmhChain chain_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::AugmentedPmmh)
