// The defaults that depend on the data. Those for data of ordinary size stand wherever they suit.
#pragma once

#include "plait/abi/draft/data_defaults.hpp"
#include "system.hpp"

namespace plait::linear_gaussian {

class Defaults {
 public:
  /// Completes the law of the system's first state, where the options leave it open.
  Defaults(const Options& options, const Data& data, System& system);

  void report(Choices& choices) const;

 private:
  /// The scale of one observed column.
  struct Scale {
    double first = 0;   ///< The first value.
    double drift = 0;   ///< How far the next few are from it.
    double step = 0;    ///< The usual change from one value to the next.
    double spread = 0;  ///< The standard deviation.
  };

  static Scale measure(const Data& data, std::size_t column);
  void choose_priors(const System& system);
  void choose_regression_priors(const System& system, const Data& data);
  void choose_first_state(const Options& options, const Data& data, System& system);
  std::vector<double> unexplained(const System& system) const;
  void centre_levels(System& system) const;
  double largest(double Scale::* part) const;
  bool tiny() const;
  bool suits(double distance) const;

  std::vector<Scale> scales_;
  std::vector<std::pair<std::string, std::string>> options_;
  std::vector<std::pair<std::string, std::string>> priors_;
  std::string first_state_note_;
};

}  // namespace plait::linear_gaussian
