#include "climb.hpp"

#include <Eigen/Eigenvalues>
#include <utility>

#include "plait/checkpoint.hpp"

namespace plait {
namespace {

/// Finds a step that meets the strong Wolfe conditions (Nocedal and Wright, algorithms 3.5
/// and 3.6).
class LineSearch {
 public:
  LineSearch(Objective& objective, const Climb::Foothold& from, const Eigen::VectorXd& direction)
      : objective_(objective), from_(from), direction_(direction) {}

  /// The highest foothold that it met, which is `from` if none gained. It gives up once the slope
  /// promises less than `least_gain`.
  Climb::Foothold run(double longest, double least_gain) {
    constexpr int most_tries = 30;
    constexpr double enough_rise = 1e-4;
    constexpr double enough_flattening = 0.9;
    constexpr double growth = 4;
    const Trial origin = {0, from_.height, from_.gradient.dot(direction_)};
    Climb::Foothold best = from_;
    Climb::Foothold tried;
    Trial high = origin;
    Trial beyond = {infinity, -infinity, 0};  // A peak lies between this and `high`.
    double length = std::min(1.0, longest);
    for (int tries = 0; tries < most_tries; ++tries) {
      if (!(std::abs((length - high.length) * high.slope) > least_gain / 100)) break;
      tried.position = from_.position + length * direction_;
      tried.height = objective_.value(tried.position, tried.gradient);
      const Trial trial = {length, tried.height, tried.gradient.dot(direction_)};
      if (trial.height > high.height &&
          trial.height >= origin.height + enough_rise * length * origin.slope) {
        std::swap(best, tried);
        objective_.advance_anchor();
        if (std::abs(trial.slope) <= enough_flattening * origin.slope) break;
        if ((trial.slope < 0) == (beyond.length > length)) beyond = high;
        high = trial;
      } else {
        beyond = trial;
      }
      length =
          std::isinf(beyond.length) ? std::min(growth * length, longest) : between(high, beyond);
    }
    return best;
  }

 private:
  struct Trial {
    double length;
    double height;
    double slope;
  };

  /// The peak of the cubic through both (their equation 3.59), kept away from the ends.
  static double between(const Trial& high, const Trial& other) {
    const double width = other.length - high.length;
    if (other.height == -infinity) return high.length + width / 4;
    const double bend = 3 * (other.height - high.height) / width - high.slope - other.slope;
    const double root = std::copysign(std::sqrt(bend * bend - high.slope * other.slope), width);
    const double share = 1 - (root - other.slope - bend) / (high.slope - other.slope + 2 * root);
    return high.length + width * (std::isnan(share) ? 0.5 : std::clamp(share, 0.05, 0.8));
  }

  Objective& objective_;
  const Climb::Foothold& from_;
  const Eigen::VectorXd& direction_;
};

}  // namespace

Climb::Climb(Objective& objective, double least_gain)
    : objective_(objective),
      least_gain_(least_gain),
      here_{.position = Eigen::VectorXd::Zero(objective.dimension()),
            .gradient = Eigen::VectorXd::Zero(objective.dimension())},
      scales_(Eigen::VectorXd::Ones(objective.dimension())),
      inverse_hessian_(scales_.asDiagonal()) {}

void Climb::start(const Eigen::VectorXd& position, const std::vector<Eigen::Index>& held) {
  scales_ = objective_.scales(position);
  for (const Eigen::Index k : held) scales_[k] = 0;
  inverse_hessian_ = scales_.cwiseAbs2().asDiagonal();
  fresh_ = true;
  move_to(position);
}

void Climb::move_to(const Eigen::VectorXd& position) {
  here_.position = position;
  here_.height = objective_.value(here_.position, here_.gradient);
  if (here_.height == -infinity) here_.gradient.setZero();
  stalls_ = here_.height > -infinity && position.size() > 0 ? 0 : stalls_to_finish;
}

void Climb::assume(const Eigen::MatrixXd& covariance) {
  inverse_hessian_ = covariance;
  fresh_ = false;
  if (here_.height > -infinity && covariance.size() > 0) stalls_ = 0;
}

void Climb::run(std::size_t most_steps) {
  for (std::size_t k = 0; k < most_steps && !finished(); ++k) step();
}

void Climb::step() {
  if (finished()) return;
  const Eigen::VectorXd direction =
      stalls_ == 0 ? Eigen::VectorXd(inverse_hessian_ * here_.gradient)
                   : Eigen::VectorXd(scales_.cwiseAbs2().cwiseProduct(here_.gradient));
  Foothold next = here_;
  if (direction.allFinite() && direction.dot(here_.gradient) > 0)
    next = LineSearch(objective_, here_, direction).run(longest_step(direction), least_gain_);
  const bool gained = next.height > here_.height + least_gain_;
  if (gained && stalls_ > 0) {
    inverse_hessian_ = scales_.cwiseAbs2().asDiagonal();
    fresh_ = true;
  }
  if (gained) learn(next.position - here_.position, here_.gradient - next.gradient);
  stalls_ = gained ? 0 : stalls_ + 1;
  here_ = std::move(next);
}

/// A long step on a log or a logit could land on the flat ground beside a bound.
double Climb::longest_step(const Eigen::VectorXd& direction) const {
  double longest = infinity;
  for (Eigen::Index k = 0; k < direction.size(); ++k) {
    const double reach = objective_.coordinates().is_transformed(k) ? 1 : 1000 * scales_[k];
    if (direction[k] != 0) longest = std::min(longest, reach / std::abs(direction[k]));
  }
  return longest;
}

void Climb::learn(const Eigen::VectorXd& move, const Eigen::VectorXd& change) {
  const double curvature = move.dot(change);
  if (!(curvature > 0)) return;
  // BFGS soon mends steps that are too long, but lengthens short ones slowly. So the first guess
  // is shrunk only so far.
  constexpr double least_share = 1e-2;
  if (std::exchange(fresh_, false))
    inverse_hessian_ *= std::max(curvature / change.dot(inverse_hessian_ * change), least_share);
  const Eigen::VectorXd expected = inverse_hessian_ * change;
  const Eigen::VectorXd scaled = move / curvature;
  const Eigen::VectorXd half = (curvature + change.dot(expected)) / 2 * scaled - expected;
  if (!half.allFinite()) return;
  inverse_hessian_.noalias() += half * scaled.transpose();
  inverse_hessian_.noalias() += scaled * half.transpose();
}

void Climb::checkpoint(Archive& archive) {
  exchange(archive, "position", View<double>(here_.position));
  exchange(archive, "height", here_.height);
  exchange(archive, "gradient", View<double>(here_.gradient));
  exchange(archive, "scales", View<double>(scales_));
  exchange(archive, "inverse_hessian", View<double>(inverse_hessian_));
  exchange(archive, "failures", stalls_);
  exchange(archive, "fresh", fresh_);
}

Eigen::MatrixXd hessian_at(Objective& objective, const Eigen::VectorXd& position, double stretch) {
  // Shares of a coordinate's scale, and of its sd with the others held.
  const double share_of_scale = objective.has_exact_gradient() ? 3e-4 : 1e-3;
  constexpr double most_of_sd = 0.2;
  constexpr double share_of_sd = 0.02;
  Eigen::VectorXd steps = share_of_scale * objective.scales(position);
  Eigen::MatrixXd hessian = objective.hessian(position, stretch * steps);
  const Eigen::VectorXd sds = hessian.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse();
  if ((steps.array() <= most_of_sd * sds.array()).all()) return hessian;
  return objective.hessian(position, stretch * steps.cwiseMin(share_of_sd * sds));
}

Eigen::MatrixXd wide_hessian_at(Objective& objective, const Eigen::VectorXd& position) {
  const Eigen::VectorXd scales = objective.scales(position);
  const Eigen::VectorXd curvatures = objective.hessian(position, scales / 10).diagonal();
  return objective.hessian(position,
                           scales.cwiseMin(curvatures.cwiseAbs().cwiseSqrt().cwiseInverse()) / 2);
}

Eigen::MatrixXd definite_inverse(const Eigen::MatrixXd& hessian, const Eigen::VectorXd& scales,
                                 double least_curvature) {
  if (hessian.size() == 0) return hessian;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(scales.asDiagonal() * hessian *
                                                             scales.asDiagonal());
  const Eigen::MatrixXd root = scales.asDiagonal() * parts.eigenvectors() *
                               parts.eigenvalues()
                                   .cwiseAbs()
                                   .cwiseMax(least_curvature)
                                   .cwiseSqrt()
                                   .cwiseInverse()
                                   .asDiagonal();
  return root * root.transpose();
}

}  // namespace plait
