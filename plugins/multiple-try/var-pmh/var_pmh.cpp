// Martino, Leisen and Corander, equation 23: the swap rule, over a filter that resamples. The paper
// gives the current path the weight that it had when it was chosen, which is not exact.
#include "../common/as_published.hpp"
#include "../common/swap_kernel.hpp"

namespace plait {
namespace {

class VarPmh final : public SwapKernel {
 public:
  explicit VarPmh(Context& context)
      : SwapKernel(context), as_published_(as_published(context, "var-PMH")) {
    if (as_published_) filter_.set_surplus(0);
  }

  void checkpoint(Archive& archive) override {
    exchange(archive, "log_weight", stored_log_weight_);
    exchange(archive, "parameters", stored_parameters_);
  }

 private:
  /// The published weights are those of equation 15, whose mean is the estimate. The paper does not
  /// say where the first stored weight comes from; here, from a conditional pass.
  void move_path(const Step& step, Random& random, const ChainState& state) override {
    if (!as_published_) return SwapKernel::move_path(step, random, state);
    if (std::isnan(stored_log_weight_) ||
        !std::ranges::equal(state.parameters, stored_parameters_)) {
      const double log_estimate = run_around(random, state);
      stored_log_weight_ = log_estimate + log_share(filter_.reference_slot());
      stored_parameters_.assign(state.parameters.begin(), state.parameters.end());
    }
    const double log_estimate =
        filter_.run({.parameters = state.parameters, .path = PathMethod::trace}, random);
    if (log_estimate == -infinity) return;
    const auto chosen = static_cast<std::size_t>(pick(filter_.weights(), random));
    if (accept_swap(log_share(chosen), stored_log_weight_ - log_estimate, random)) {
      stored_log_weight_ = log_estimate + log_share(chosen);
      filter_.trace(chosen, state.path);
    }
  }

  double log_share(std::size_t particle) {
    return filter_.log_weights()[particle] - log_total(filter_.weights());
  }

  bool as_published_;
  double stored_log_weight_ = not_a_number;
  std::vector<double> stored_parameters_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::VarPmh)
