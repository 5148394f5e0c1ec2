// Martino, Leisen and Corander, table 5: tries from a random walk, by a filter that resamples. The
// paper's reference points are a free pass and the new path, which is not exact.
#include "../common/as_published.hpp"
#include "../common/walk_kernel.hpp"
#include "plait/toolkit/path_method.hpp"

namespace plait {
namespace {

class SdPmh final : public WalkKernel {
 public:
  explicit SdPmh(Context& context)
      : WalkKernel(context),
        as_published_(as_published(context, "SD-PMH")),
        model_(context.problem()),
        point_(model_.path_size()) {
    choose_path_method(filter_, true, {PathMethod::trace}, context);
  }

 private:
  /// As published, it is steps c and d.
  double reverse(const ChainState& state, Random& random) override {
    if (!as_published_) return WalkKernel::reverse(state, random);
    model_.bind(state.parameters);
    double log_sum = log_weight(chosen_);
    filter_.set_surplus(-1);
    if (filter_.run({.parameters = state.parameters, .path = PathMethod::trace}, random) >
        -infinity) {
      for (std::size_t particle = 0; particle < filter_.particles(); ++particle) {
        filter_.trace(particle, point_);
        log_sum = log_add(log_sum, log_weight(point_));
      }
    }
    filter_.set_surplus(0);
    return log_sum - std::log(static_cast<double>(filter_.tries()));
  }

  double log_weight(View<const double> path) {
    return model_.path_log_density(path) - walk_.log_density(chosen_, path);
  }

  bool as_published_;
  BoundModel model_;
  std::vector<double> point_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::SdPmh)
