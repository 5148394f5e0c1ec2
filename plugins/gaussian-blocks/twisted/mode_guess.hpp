#pragma once

#include <vector>

#include "plait/abi/prior.hpp"

namespace plait::gaussian {

/// The modal path as a linear function of the position, near an anchor. Starting there saves most
/// of Newton's steps. Unlike a start from the last mode, it depends on the parameters alone, which
/// a pseudo-marginal chain needs.
class ModeGuess {
 public:
  explicit ModeGuess(const Prior& prior)
      : prior_(prior), origin_(prior.dimension()), position_(origin_) {}

  /// `find_mode(parameters, start)` gives the modal path, or nothing if there is none.
  template <class FindMode>
  void anchor(View<const double> parameters, FindMode find_mode) {
    constexpr double step = 0.05;
    prior_.unconstrain(parameters, origin_);
    mode_ = find_mode(parameters, {});
    slopes_.assign(origin_.size(), {});
    std::vector<double> nearby(parameters.size());
    for (std::size_t k = 0; k < slopes_.size() && !mode_.empty(); ++k) {
      position_ = origin_;
      position_[k] += step;
      if (prior_.constrain(position_, nearby) > -infinity) slopes_[k] = find_mode(nearby, mode_);
      for (std::size_t i = 0; i < slopes_[k].size(); ++i)
        slopes_[k][i] = (slopes_[k][i] - mode_[i]) / step;
    }
  }

  /// Empty if there is no anchor.
  View<const double> at(View<const double> parameters) {
    if (mode_.empty()) return {};
    prior_.unconstrain(parameters, position_);
    path_ = mode_;
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
      const double change = position_[k] - origin_[k];
      for (std::size_t i = 0; i < slopes_[k].size(); ++i) path_[i] += change * slopes_[k][i];
    }
    return path_;
  }

 private:
  const Prior& prior_;
  std::vector<double> origin_;
  std::vector<double> position_;
  std::vector<double> mode_;
  std::vector<std::vector<double>> slopes_;
  std::vector<double> path_;
};

}  // namespace plait::gaussian
