// What a search for the maximum of the likelihood adds to `summary.json`.
#pragma once

#include <optional>

#include "framework/support/json.hpp"
#include "plait/abi/views.hpp"

namespace plait::host {

/// Values of the free parameters, and the log-likelihood there.
struct Estimate {
  double log_likelihood = not_a_number;  ///< NaN until it has been evaluated.
  double se = not_a_number;              ///< 0 if it is exact.
  std::vector<std::string> names;
  std::vector<double> values;

  /// Whether it is higher than `other` by `margin`, beyond what their errors explain.
  bool exceeds(const Estimate& other, double margin) const;

  Json json() const;
  /// Throws if it is not what `json` gives.
  static Estimate from_json(const Json& json);

  /// The header, and a row for the log-likelihood, its error and each parameter.
  std::vector<std::vector<std::string>> cells() const;
};

struct SearchResults {
  /// Starts agree if they end within this of the best, in log-likelihood.
  static constexpr double agreement = 1;

  std::vector<Estimate> starts;  ///< Where each has got to.
  /// The best of those, evaluated afresh. A search that is not finished has none.
  std::optional<Estimate> maximum;

  std::size_t best() const;
  /// Whether a start agrees with the best, and how many do, itself included.
  bool agrees(std::size_t start) const;
  std::size_t agreeing() const;

  void add_to(Json& summary) const;
  /// Empty if the summary is not that of a search.
  static std::optional<SearchResults> from_json(const Json& summary);

  /// The header, and a row for the maximum and for each start.
  std::vector<std::vector<std::string>> cells() const;
};

/// A number for a table, or "-" for NaN.
std::string figure_cell(double value, const char* format);

/// The number, or `otherwise` for the null that stands for one that is not finite.
double number_or(const Json& value, double otherwise);

}  // namespace plait::host
