// Fearnhead and Sherlock, sections 1.4.1 and 1.4.2, for example 1.
#pragma once

#include <cmath>

#include "plait/abi/conjugacy.hpp"

namespace plait::volatility {

/// The places of the parameters.
enum Term : std::size_t { phi, sigma, beta };

inline ConjugateForm form_of(std::size_t term) {
  return term == phi ? ConjugateForm::normal : ConjugateForm::scale;
}

class Statistics : public ConjugateUpdate {
 public:
  ConjugateForm form(std::size_t term) const override { return form_of(term); }

  void statistics(std::size_t term, const double* parameters, View<const Row> rows, const double* x,
                  double* statistics) const override {
    double a = 0;
    double b = 0;
    if (term == phi) {
      // The stationary law of the first state cancels that state's square.
      a = -x[0] * x[0];
      for (std::size_t t = 1; t < rows.size(); ++t) {
        a += x[t - 1] * x[t - 1];
        b += x[t - 1] * x[t];
      }
      a /= parameters[sigma] * parameters[sigma];
      b /= parameters[sigma] * parameters[sigma];
    } else if (term == sigma) {
      a = static_cast<double>(rows.size());
      b = stationary_share(parameters) * x[0] * x[0];
      for (std::size_t t = 1; t < rows.size(); ++t) {
        const double shock = x[t] - parameters[phi] * x[t - 1];
        b += shock * shock;
      }
    } else {
      for (const Row& row : rows) {
        if (!row.observed) continue;
        a += 1;
        if (row.y[0] != 0) b += row.y[0] * row.y[0] * std::exp(-x[row.index]);
      }
    }
    statistics[0] = a;
    statistics[1] = b;
  }

  double log_remainder(std::size_t term, const double* parameters, View<const Row> /*rows*/,
                       const double* /*path*/) const override {
    return term == phi ? std::log(stationary_share(parameters)) / 2 : 0;
  }

 private:
  static double stationary_share(const double* parameters) {
    return (1 - parameters[phi]) * (1 + parameters[phi]);
  }
};

/// The log-variance of a return is x + 2 log beta.
class Level : public StateLevel {
 public:
  void level(const double* parameters, double* level) const override {
    *level = 2 * std::log(parameters[beta]);
  }
};

}  // namespace plait::volatility
