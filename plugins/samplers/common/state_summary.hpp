#pragma once

#include <array>

#include "plait/abi/context.hpp"
#include "plait/abi/filter.hpp"
#include "plait/abi/sampler.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait {

/// The mean, variance and quantiles of each state, from weighted particles.
class StateSummary final : public FilterObserver {
 public:
  explicit StateSummary(const Problem& problem);

  /// The weights need not sum to 1. Labels are summarised as a 0 or a 1 for each category.
  void assign(std::size_t row, ConstBlock states, const double* weights);

  /// Takes the filtered states.
  void observe(const Row& row, const Generation& generation) override;

  void record(Recorder& recorder) const;

  View<const double> means() const { return means_; }
  View<const double> variances() const { return variances_; }

 private:
  void assign_quantiles(std::size_t place, View<const double> values, const double* weights,
                        double total);

  std::size_t categories_;
  std::size_t dimension_;
  Buffer<> indicators_;

  std::vector<double> means_;
  std::vector<double> variances_;
  std::array<std::vector<double>, 3> quantiles_;
  std::vector<std::uint8_t> bins_;
  std::vector<std::pair<double, double>> sorted_;
};

}  // namespace plait
