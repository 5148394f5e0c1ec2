#pragma once

#include "../climb.hpp"
#include "plait/abi/context.hpp"

namespace plait {

/// Has a filter that is one of several choose, for estimates near these parameters.
void choose_near(Filter& filter, View<const double> parameters);

/// A filter's approximate likelihood, and its `Correction` by that filter's particles near a peak.
class Calibration {
 public:
  static bool suits(const Problem& problem, const Filter& filter);

  /// The filter outlives this, which sets its anchor, its choice and its particles.
  Calibration(Context& context, Filter& filter);
  Calibration(const Calibration&) = delete;
  Calibration& operator=(const Calibration&) = delete;
  ~Calibration() = default;

  Objective& uncorrected() { return uncorrected_; }
  Objective& corrected() { return corrected_; }

  /// Readies the filter for a peak here. Returns false if its estimates stay too noisy.
  bool begin_at(const VectorXd& centre, Random& random);

  /// An approximation may take a parameter to its bound, where no correction could bring it back.
  /// This tries where its slope begins, and goes there if the filter finds that higher. Returns
  /// whether it went.
  bool leave_level_ground(VectorXd& position, Random& random);

  /// Runs the filter at about so many places, spread as estimates would be around this one, and
  /// fits the correction again. Returns false if the data were impossible at most of them.
  bool refine(const VectorXd& centre, std::size_t count, Random& random);

  /// Begins and refines, with enough passes for standard errors.
  bool survey(const VectorXd& centre);

  /// Of the last `refine`, and whether it was about as wide as the corrected peak has proved to be.
  const PeakFrame& frame() const { return frame_; }
  MatrixXd covariance() const { return colouring_.lazyProduct(colouring_.transpose()); }
  bool frame_held() const { return frame_held_; }

  void checkpoint(Archive& archive);

 private:
  void measure_frame(const VectorXd& centre);
  bool bends_alike(const Correction& former) const;
  void sound(const VectorXd& position, Random& random);
  double estimate(const VectorXd& position, Random& random);
  std::vector<double> estimates(const VectorXd& position, Random& random);

  Context& context_;
  Filter& filter_;
  Objective uncorrected_;
  Objective corrected_;
  Correction correction_;
  std::vector<Sounding> soundings_;
  double variance_ = 0;    ///< Of the filter's log-likelihood.
  bool is_rough_ = false;  ///< Whether the approximation has spikes here, and so is left out.
  PeakFrame frame_;
  MatrixXd colouring_;  ///< From the frame's coordinates.
  bool frame_held_ = false;
};

}  // namespace plait
