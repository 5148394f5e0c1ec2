// What the model makes of its data before it runs.
#pragma once

#include <algorithm>
#include <cmath>

#include "../common/data_scale.hpp"
#include "plait/abi/draft/data_defaults.hpp"

namespace plait::volatility {

class SuitReturns : public DataDefaults {
 public:
  void choose(const Data& data, Choices& choices) const override {
    const std::vector<double> returns = models::present_values(data, 0);
    scale_beta(returns, choices);
    warn_of_zeros(returns, choices);
    warn_of_level(returns, choices);
  }

 private:
  /// The declared prior of log beta stands while the data are within two of its deviations.
  static void scale_beta(const std::vector<double>& returns, Choices& choices) {
    constexpr double normal_quartile = 0.6745;
    const double size = models::typical_size(returns, 0.5) / normal_quartile;
    if (size == 0 || std::abs(std::log(size)) <= 4) return;
    const std::string prior =
        models::words(R"({"prior": "normal", "mean": )", models::rounded(std::log(size), 3),
                      R"(, "sd": 2, "on": "log"})");
    choices.prior("beta", prior.c_str());
  }

  /// The density of a zero grows without bound as its variance falls. A few scattered zeros leave a
  /// deep valley between the ordinary fit and that one, which no chain crosses.
  static void warn_of_zeros(const std::vector<double>& returns, Choices& choices) {
    std::size_t zeros = 0;
    std::size_t run = 0;
    std::size_t longest_run = 0;
    for (const double value : returns) {
      zeros += value == 0 ? 1 : 0;
      run = value == 0 ? run + 1 : 0;
      longest_run = std::max(longest_run, run);
    }
    if (longest_run < 4 && (zeros < 2 || 20 * zeros < returns.size())) return;
    const std::string message = models::words(
        zeros, " of the ", returns.size(),
        " returns are exactly 0. That makes the likelihood unbounded, so sigma may run away. If "
        R"(they are days without trading, add "missing": 0 to the job's "data". If they come from )"
        "rounding, use prices with more digits, or returns over a longer period.");
    choices.warn(message.c_str());
  }

  static void warn_of_level(const std::vector<double>& returns, Choices& choices) {
    const models::Moments moments(returns);
    if (returns.size() < 20 || moments.mean * moments.mean <= moments.variance) return;
    const std::string message = models::words(
        "The model is for returns with mean 0, but the data have mean ",
        models::rounded(moments.mean, 4), " and standard deviation ",
        models::rounded(std::sqrt(moments.variance), 3),
        R"(. If they are prices, turn them into returns with "transform" in the job's "data".)");
    choices.warn(message.c_str());
  }
};

}  // namespace plait::volatility
