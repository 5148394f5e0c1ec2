#include "correction.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

#include "saved_fields.hpp"

namespace plait {
namespace {

double median_of(VectorXd values) {
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// Draws in the few that lie far from the rest, as does a pass that has nearly lost its particles.
VectorXd without_outliers(const VectorXd& errors) {
  constexpr double most_deviations = 6;  // Of the median kind.
  constexpr double least_range = 2;
  const double middle = median_of(errors);
  const double range =
      std::max(most_deviations * median_of((errors.array() - middle).abs()), least_range);
  return errors.cwiseMax(middle - range).cwiseMin(middle + range);
}

/// A regression in its dual form (Rasmussen and Williams, 2006, sections 2.2 and 5.4). The prior
/// variances of the coefficients are in units of the noise's.
struct Ridge {
  double of_slopes = 0;
  double of_curvatures = 0;
  double of_radius = 0;  ///< Of the squared distance, for a peak that is too narrow all round.
  VectorXd weights;
  double noise = infinity;
  double log_evidence = -infinity;

  static constexpr double of_constant = 1e3;

  void fit(const MatrixXd& products, const VectorXd& values) {
    MatrixXd kernel =
        of_constant + products.array() * (of_slopes + of_curvatures * products.array());
    kernel += (of_radius * products.diagonal()).lazyProduct(products.diagonal().transpose());
    kernel.diagonal().array() += 1;
    const Eigen::LLT<Eigen::Ref<MatrixXd>> factors(kernel);
    const auto count = static_cast<double>(values.size());
    weights = factors.solve(values);
    noise = std::max(values.dot(weights) / count, 1e-20);
    log_evidence = -count / 2 * std::log(noise) - kernel.diagonal().array().log().sum();
  }
};

/// Walks each prior variance in turn, by factors of ten, while the evidence rises.
Ridge likeliest_ridge(const MatrixXd& products, const VectorXd& values) {
  constexpr double least = 1e-6;
  constexpr double most = 1e4;
  Ridge best = {.of_slopes = 0.1, .of_curvatures = 1e-3, .of_radius = 1e-3};
  best.fit(products, values);
  for (bool rose = true; std::exchange(rose, false);) {
    for (const auto variance : {&Ridge::of_slopes, &Ridge::of_curvatures, &Ridge::of_radius}) {
      for (const double factor : {10.0, 0.1}) {
        Ridge trial = best;
        trial.*variance = std::clamp(best.*variance * factor, least, most);
        trial.fit(products, values);
        if (!(trial.log_evidence > best.log_evidence + 0.01)) continue;
        best = trial;
        rose = true;
        break;
      }
    }
  }
  return best;
}

}  // namespace

void exchange_soundings(Archive& archive, std::vector<Sounding>& soundings,
                        Eigen::Index dimension) {
  constexpr std::size_t most = 10000;
  std::size_t count = soundings.size();
  exchange_count(archive, "count", count, most);
  soundings.resize(count, {Site(dimension)});
  for (std::size_t k = 0; k < count; ++k) {
    Archive& part = numbered_part(archive, k);
    soundings[k].site.checkpoint(part);
    exchange(part, "error", soundings[k].error);
  }
}

Correction::Correction(Eigen::Index dimension)
    : frame_{VectorXd::Zero(dimension), MatrixXd(0, dimension)} {}

Correction::Correction(PeakFrame frame, const std::vector<Sounding>& soundings)
    : frame_(std::move(frame)) {
  MatrixXd points(frame_.whitening.rows(), std::ssize(soundings));
  VectorXd errors(points.cols());
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Sounding& sounding = soundings[static_cast<std::size_t>(i)];
    const VectorXd whitened = frame_.whiten(sounding.site.coordinates);
    points.col(i) = damping(whitened) * whitened;
    errors[i] = sounding.error;
  }
  errors = without_outliers(errors);
  const double mean = errors.mean();
  const Ridge ridge =
      likeliest_ridge(points.transpose().lazyProduct(points), errors.array() - mean);
  constant_ = mean + Ridge::of_constant * ridge.weights.sum();
  slopes_ = ridge.of_slopes * points * ridge.weights;
  const MatrixXd weighted = ridge.of_curvatures * points * ridge.weights.asDiagonal();
  curvatures_ = weighted.lazyProduct(points.transpose());
  curvatures_.diagonal().array() +=
      ridge.of_radius * points.colwise().squaredNorm().dot(ridge.weights);
  unexplained_ = ridge.noise;
}

Correction Correction::standing_alone(PeakFrame frame, std::vector<Sounding> soundings) {
  for (auto& [site, error] : soundings)
    error += site.log_density + frame.whiten(site.coordinates).squaredNorm() / 2;
  Correction correction(std::move(frame), soundings);
  correction.stands_alone_ = true;
  return correction;
}

double Correction::damping(const VectorXd& whitened) const {
  return std::pow(1 + std::pow(whitened.squaredNorm() / reach(frame_), 4), -0.125);
}

double Correction::value(const VectorXd& position) const {
  const VectorXd whitened = frame_.whiten(position);
  const VectorXd damped = damping(whitened) * whitened;
  return constant_ + damped.dot(slopes_ + curvatures_ * damped) -
         (stands_alone_ ? whitened.squaredNorm() / 2 : 0);
}

void Correction::add_gradient(const VectorXd& position, VectorXd& gradient) const {
  const VectorXd whitened = frame_.whiten(position);
  const double factor = damping(whitened);
  const VectorXd by_damped = slopes_ + 2 * factor * (curvatures_ * whitened);
  const double fall =
      std::pow(factor, 9) * std::pow(whitened.squaredNorm() / reach(frame_), 3) / reach(frame_);
  const double inward = fall * by_damped.dot(whitened) + (stands_alone_ ? 1 : 0);
  gradient += frame_.whitening.transpose() * (factor * by_damped - inward * whitened);
}

double Correction::add_to(Site& site, double multiple) const {
  VectorXd gradient = VectorXd::Zero(site.gradient.size());
  add_gradient(site.coordinates, gradient);
  site.gradient += multiple * gradient;
  const double gain = multiple * value(site.coordinates);
  site.log_density += gain;
  return gain;
}

void Correction::checkpoint(Archive& archive) {
  auto rank = static_cast<std::size_t>(slopes_.size());
  exchange_count(archive, "rank", rank, static_cast<std::size_t>(frame_.centre.size()));
  const auto size = static_cast<Eigen::Index>(rank);
  frame_.whitening.conservativeResizeLike(MatrixXd::Zero(size, frame_.centre.size()));
  slopes_.conservativeResizeLike(VectorXd::Zero(size));
  curvatures_.conservativeResizeLike(MatrixXd::Zero(size, size));
  exchange(archive, "centre", View<double>(frame_.centre));
  exchange(archive, "whitening", View<double>(frame_.whitening));
  exchange(archive, "constant", constant_);
  exchange(archive, "slopes", View<double>(slopes_));
  exchange(archive, "curvatures", View<double>(curvatures_));
  exchange(archive, "unexplained", unexplained_);
  exchange(archive, "stands_alone", stands_alone_);
}

}  // namespace plait
