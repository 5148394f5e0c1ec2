#pragma once

#include <vector>

#include "site.hpp"

namespace plait {

/// A filter's estimate, set beside its approximation.
struct Sounding {
  Site site;         ///< By the approximation.
  double error = 0;  ///< What must be added to the log-density of that.
};

void exchange_soundings(Archive& archive, std::vector<Sounding>& soundings, Eigen::Index dimension);

/// Coordinates in which a peak is near a standard normal. They may leave some directions out.
struct PeakFrame {
  VectorXd centre;
  MatrixXd whitening;

  VectorXd whiten(const VectorXd& position) const { return whitening * (position - centre); }
};

/// What an approximate log-likelihood lacks near a peak, as a quadratic that is fitted to noisy
/// estimates. It levels off far from the peak, where nothing is known.
class Correction {
 public:
  /// One that changes nothing.
  explicit Correction(Eigen::Index dimension);

  /// A ridge regression. The marginal likelihood says how far the slopes and the curvatures shrink,
  /// so there may be fewer soundings than coefficients.
  Correction(PeakFrame frame, const std::vector<Sounding>& soundings);

  /// For an approximation that is too rough to be of use: a correction of the frame's normal law.
  static Correction standing_alone(PeakFrame frame, std::vector<Sounding> soundings);

  /// Whether `value` is the whole, with no approximation under it.
  bool stands_alone() const { return stands_alone_; }

  double value(const VectorXd& position) const;
  void add_gradient(const VectorXd& position, VectorXd& gradient) const;
  /// Adds a multiple of both to a site, and returns what its log-density gained.
  double add_to(Site& site, double multiple) const;

  /// The variance of what it leaves of the errors, the filter's own noise included.
  double unexplained() const { return unexplained_; }

  /// The squared distance in a frame up to which soundings count in full.
  static double reach(const PeakFrame& frame) {
    return 4.0 * static_cast<double>(frame.whitening.rows() + 4);
  }

  void checkpoint(Archive& archive);

 private:
  /// What the polynomial's argument is multiplied by: near 1 within reach, and then falling.
  double damping(const VectorXd& whitened) const;

  PeakFrame frame_;
  double constant_ = 0;
  VectorXd slopes_;
  MatrixXd curvatures_;
  double unexplained_ = infinity;
  bool stands_alone_ = false;
};

}  // namespace plait
