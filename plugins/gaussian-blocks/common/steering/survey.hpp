#pragma once

#include "../approximation/approximation.hpp"

namespace plait::gaussian {

/// An observation's stand-in along one direction, in units of the approximation's sd.
///
/// Where an observation, and not the dynamics, holds the state in place, the particles come from
/// its stand-in. If its true tail is heavier, they never reach the part of the likelihood that lies
/// there: the estimates agree with each other, and are nearly all too low. So such a stand-in's
/// curvature is halved, in a few rounds.
struct Tail {
  static constexpr double reach = 3;
  /// The excess that each round allows.
  static constexpr std::array<double, 4> rounds = {1.5, 1, 1, 1};

  bool matters() const { return curvature > 0.25; }

  /// Of the true log-density, given its rise to `reach` on either side.
  double excess(double ahead, double behind) const {
    return std::max(ahead - reach * slope, behind + reach * slope) + reach * reach * curvature / 2;
  }

  double slope;
  double curvature;
};

/// Holds the observations against their Gaussian stand-ins, some way out from a fit's path. It
/// looks along the columns of a root of each row's covariance, among the observed states.
class Survey {
 public:
  Survey(const Course& course, const NoiseForm& form, View<const Row> rows);

  /// The work grows with the cube of the number of observed states.
  bool is_affordable() const { return !observed_.empty() && observed_.size() <= 32; }

  /// Takes the approximation's present factors. The others need it, and then the same fit.
  void find_directions(const Approximation& fit);

  /// About the sum over the rows of the variance of the log-weight that the stand-ins leave.
  double weight_variance(const Approximation& fit);

  /// Offsets whose mean square is the covariance. They last until the next call.
  std::vector<ConstBlock> blurs();

  /// Halves the share of each row whose `Tail` has more excess. Returns whether there were any.
  bool flatten(const Approximation& fit, double excess, View<double> shares);

 private:
  /// Along one direction, for each row: the stand-in's slope and curvature; and how far the true
  /// log-density is above its value on the path, on either side.
  enum Finding : std::uint8_t { slope, curvature, ahead, behind, findings };

  Block direction(const Block& all, std::size_t k) const {
    return {all[k * size_], size_, all.count, all.stride};
  }
  void write_root(const Rows& covariance, std::size_t row);
  Block look_along(const Approximation& fit, std::size_t k, double reach);

  std::unique_ptr<NoiseForm::Evaluator> evaluator_;
  Covariances covariances_;
  std::size_t size_;
  std::size_t rows_;
  std::vector<std::size_t> observed_;
  Block directions_;
  std::array<Buffer<>, 4> rooms_;
};

}  // namespace plait::gaussian
