#pragma once

#include "../common/observation_expansion.hpp"

namespace plait::gaussian {

/// Expands each row's observation about a path: exactly if the model can, and otherwise by
/// differences whose steps it fits to the density. `known_size` is as for `ObservationExpansion`.
template <std::size_t known_size>
class Differences {
 public:
  explicit Differences(const BoundModel& model)
      : model_(model),
        is_diffuse_(model.capability<DiffuseStart>() != nullptr),
        expansion_(model),
        steps_(model.path_size()) {}

  /// `site_of(row)` gives an `ExpansionSite` whose `steps` are the sizes of the states' noise.
  template <class SiteOf>
  auto expand(SiteOf site_of) {
    if (expansion_.is_exact()) return expansion_.expand(model_.rows(), site_of);
    const auto stepped = [&](std::size_t row) {
      ExpansionSite site = site_of(row);
      site.steps = &steps_[row * size()];
      return site;
    };
    for (const Row& row : model_.rows()) {
      const ExpansionSite site = site_of(row.index);
      // The first state's law may be diffuse, and so says little of its scale.
      const double* const next =
          site_of(row.index == 0 && steps_.size() > size() ? 1 : row.index).steps;
      for (std::size_t k = 0; k < size(); ++k) {
        // Small against the state's noise, but not lost against its size.
        const double step =
            0.02 * std::min(site.steps[k], next[k]) + 1e-5 * std::abs(site.centre[k]);
        steps_[row.index * size() + k] = step > 0 ? step : 1e-5;
      }
    }
    const auto height = expansion_.expand(model_.rows(), stepped);
    for (const Row& row : model_.rows()) refit(row, stepped(row.index));
    return height;
  }

 private:
  std::size_t size() const { return known_size > 0 ? known_size : model_.dimension(); }

  void refit(const Row& row, const ExpansionSite& site) {
    constexpr int most_refits = 8;
    double* const steps = &steps_[row.index * size()];
    double coarse = 0;
    for (int k = 0; k < most_refits && (narrow(site, steps, coarse) || widen(site, steps)); ++k)
      expansion_.expand({&row, 1}, [&](std::size_t /*row*/) { return site; });
  }

  /// A step that is wider than the observation's own spread gives a true curvature only if the
  /// density is Gaussian, so it shrinks until two sizes agree.
  bool narrow(const ExpansionSite& site, double* steps, double& coarse) const {
    double bend = 0;
    double trace = 0;
    for (std::size_t k = 0; k < size(); ++k) {
      bend += site.curvature[k * (size() + 1)] * steps[k] * steps[k];
      trace += site.curvature[k * (size() + 1)];
    }
    if (!(bend > 1) || std::abs(trace - coarse) < coarse / 10) return false;
    coarse = trace;
    for (std::size_t k = 0; k < size(); ++k) steps[k] /= 8;
    return true;
  }

  /// A flat state that has no noise says nothing of its scale, so a step grows until the density's
  /// change is clear of rounding errors.
  bool widen(const ExpansionSite& site, double* steps) const {
    constexpr double least_rise = 3e-4;
    constexpr double least_bend = 1e-7;
    bool is_widened = false;
    for (std::size_t k = 0; is_diffuse_ && k < size(); ++k) {
      const double rise = std::abs(site.gradient[k]) * steps[k];
      const double bend = site.curvature[k * (size() + 1)] * steps[k] * steps[k];
      if (rise + bend == 0 || rise > least_rise || bend > least_bend) continue;
      steps[k] *= 8;
      is_widened = true;
    }
    return is_widened;
  }

  const BoundModel& model_;
  bool is_diffuse_;
  ObservationExpansion<known_size> expansion_;
  std::vector<double> steps_;
};

}  // namespace plait::gaussian
