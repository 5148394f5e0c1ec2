// Fearnhead and Meligkotsidou (2016), sections 2.3.2 and 3: Z is drawn given the extended state,
// and a conditional filter draws the extended state given Z.
#include "../common/augmented_sampler.hpp"
#include "first_state_move.hpp"
#include "plait/abi/kernel.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {
namespace {

/// The move of the parameters that Z holds by value, which no filter changes. Null if there are
/// none.
std::unique_ptr<Kernel> parameter_kernel(Context& context, const ConditioningChoice& choice) {
  const Options option = Options(context)["parameter_kernel"];
  const View<const PriorTerm> terms = context.problem().prior->terms();
  std::unique_ptr<Kernel> kernel;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (!terms[k].free || choice.parameters[k] != Held::value) continue;
    if (!kernel) kernel = create<Kernel>(context, "parameter_kernel");
    if (!kernel->moves_parameter(k)) {
      option.fail(std::string("the filter conditions on the value of ")
                      .append(terms[k].name)
                      .append(", so this kernel must move it."));
    }
  }
  return kernel;
}

class AugmentedGibbs final : public Implements<AugmentedSampler> {
 public:
  explicit AugmentedGibbs(Context& context)
      : Implements(context),
        prior_(*context.problem().prior),
        first_state_(conditioning_.choice().first_state),
        kernel_(parameter_kernel(context, conditioning_.choice())),
        first_move_(context.problem()),
        position_(prior_.dimension()),
        z_(conditioning_.dimension()) {
    const Options options(context);
    if (first_state_ == Held::value) {
      require<TransitionDensity>(context.problem(), options["first_state"]);
    }
    if (kernel_ && first_state_ != Held::nothing) {
      require<InverseTransition>(context.problem(), options["first_state"]);
    }
    choose_path_method(filter_, false, {PathMethod::trace}, options["filter"]);
    choose_path_method(filter_, true, {PathMethod::trace}, options["filter"]);
    // The parameters change only if a new path reaches back to the first row.
    constexpr std::size_t fewest = 64;
    constexpr std::size_t most = 8192;
    filter_.suggest_particles(
        std::clamp(padded(context.problem().data->rows.size()), fewest, most));
    context.note("particles", std::to_string(filter_.particles()).c_str());
  }

  void record(Recorder& recorder) override {
    record_state(recorder, z_);
    recorder.column({"renewed"}, renewed_ ? 1 : 0);
    if (kernel_) kernel_->record(recorder);
  }

 private:
  const ExtendedState& state() const override { return state_; }

  void start_at(const Point& z, Random& random) override {
    run_until_possible(filter_, {.parameters = z.position, .path = PathMethod::trace}, random);
    filter_.draw(random, state_);
  }

  void advance(const Step& step, Random& random) override {
    if (kernel_) move_parameters(step, random);
    if (first_state_ == Held::value) first_move_.apply(step, random, state_);
    conditioning_.observe(state_, random, z_);
    with_reference_possible(filter_.run_around(state_, z_, random));
    renewed_ = filter_.draw(random, state_);
  }

  void move_parameters(const Step& step, Random& random) {
    prior_.unconstrain(state_.parameters, position_);
    // The filter has changed the state since the kernel last saw it.
    ChainState chain = {position_, state_.parameters, state_.path, revision_ + 1};
    kernel_->apply(step, random, chain);
    revision_ = chain.revision;
    if (first_state_ != Held::nothing) first_move_.recover_noise(state_);
  }

  void checkpoint_chain(Archive& archive) override {
    state_.checkpoint(archive.part("state"));
    exchange(archive, "revision", revision_);
    checkpoint_particles(archive, filter_);
    first_move_.checkpoint(archive.part("first_state"));
    if (kernel_) kernel_->checkpoint(archive.part("kernel"));
  }

  const Prior& prior_;
  Held first_state_;
  std::unique_ptr<Kernel> kernel_;
  FirstStateMove first_move_;
  ExtendedState state_;
  std::vector<double> position_;
  std::vector<double> z_;
  std::uint64_t revision_ = 0;
  bool renewed_ = false;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::AugmentedGibbs)
