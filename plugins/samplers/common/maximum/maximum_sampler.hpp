#pragma once

#include <optional>

#include "calibration.hpp"
#include "peak.hpp"
#include "plait/abi/corrected_maximum.hpp"
#include "plait/abi/draft/maximiser.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/relabeller.hpp"
#include "search.hpp"

namespace plait {

/// One start of a search for the maximum likelihood, and what can be said of an end point.
class MaximumSampler : public Implements<Sampler, Maximiser, PeakShape, CorrectedMaximum> {
 public:
  /// Each allows less than the one before.
  enum class Route { best, exact_or_iterated, iterated_filtering };

  MaximumSampler(Context& context, Route route);

  void start(Random& random) override;
  void step(const Step& step, Random& random) override;
  void record(Recorder& recorder) override;
  void checkpoint(Archive& archive) override;

  Likelihood evaluate(View<const double> parameters, double wanted_error,
                      Random& random) const override;
  const Shape* shape_at(View<const double> parameters) override;
  const Uncorrected* uncorrected_near(View<const double> parameters) override;

 private:
  Eigen::VectorXd position_of(View<const double> parameters) const;
  Likelihood evaluate(std::size_t unit, View<const double> parameters, double wanted_error,
                      Random& random) const;
  const char* method() const;
  void report_failures();
  void choose_start(Random& random);
  void choose_panel_start(Random& random);

  Context& context_;
  Coordinates coordinates_;
  Units units_;
  std::unique_ptr<Filter> panel_filter_;
  std::optional<Objective> objective_;      ///< If the likelihood has no noise.
  std::optional<Calibration> calibration_;  ///< If an approximation is climbed, and corrected.
  bool climbs_ = false;
  Failures failures_;
  std::unique_ptr<Search> search_;  ///< It may be null if no parameter is free.
  Relabeller relabeller_;
  Search::Place place_;
  bool allowed_ = false;  ///< Whether the model allowed any start.
  std::optional<Peak> peak_;
  Shape shape_;
  std::vector<double> uncorrected_parameters_;
  Uncorrected uncorrected_;
};

}  // namespace plait
