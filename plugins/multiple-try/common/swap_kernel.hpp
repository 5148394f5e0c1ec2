#pragma once

#include <utility>

#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/path_kernel.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/selection.hpp"
#include "try_filter.hpp"

namespace plait {

/// Tries that ignore the current path. One is chosen by weight, and accepted by how the sum of the
/// weights would change if the current path took its place: I-MTM (Martino, Leisen and Corander,
/// table 2) or, if the filter resamples, var-PMH (equation 23).
///
/// With resampling, a weight means something only within its own pass. So the current path is
/// weighed in the same pass as the tries, a conditional one.
class SwapKernel : public Implements<PathKernel> {
 public:
  explicit SwapKernel(Context& context) : Implements(context), filter_(context) {
    filter_.set_surplus(1);
    choose_path_method(filter_, true, {PathMethod::trace}, context);
  }

  void checkpoint(Archive& /*archive*/) override {}

 protected:
  void move_path(const Step& /*step*/, Random& random, const ChainState& state) override {
    run_around(random, state);
    const View<double> log_weights = filter_.log_weights();
    const double log_current = std::exchange(log_weights[filter_.reference_slot()], -infinity);
    if (tries_.assign_logs(filter_.weights().view().states, log_weights.data()) == -infinity)
      return;
    const auto chosen = static_cast<std::size_t>(pick(tries_, random));
    const double log_sum = log_total(tries_);
    if (accept_swap(log_weights[chosen] - log_sum, log_current - log_sum, random)) {
      filter_.trace(chosen, state.path);
    }
  }

  double run_around(Random& random, const ChainState& state) {
    return with_reference_possible(filter_.run(
        {.parameters = state.parameters, .reference = state.path, .path = PathMethod::trace},
        random));
  }

  /// Accepts with S / (S - chosen + current), given the logs of the last two as shares of S.
  static bool accept_swap(double log_chosen_share, double log_current_share, Random& random) {
    const double rest = std::max(-std::expm1(log_chosen_share), 0.0);
    return metropolis_accept(-log_add(std::log(rest), log_current_share), random);
  }

  static double log_total(const Weights& weights) {
    return weights.log_mean() + std::log(static_cast<double>(weights.view().count()));
  }

  TryFilter filter_;

 private:
  Weights tries_;
};

}  // namespace plait
