// What particle learning needs: Fearnhead and Meligkotsidou (2016), section 4.1.
#pragma once

#include "gibbs_updates.hpp"
#include "plait/abi/learning.hpp"
#include "plait/math/pack.hpp"

namespace plait::volatility {

class RunningSums : public SufficientStatistics {
 public:
  std::size_t statistics() const override { return sum_count; }

  ConjugateForm conjugacy(std::size_t parameter) const override { return form_of(parameter); }

  bool shapes_first_state(std::size_t parameter) const override { return parameter != beta; }

  void accumulate(const Row& row, const ConstBlock& previous, const ConstBlock& states,
                  const Block& sums) const override {
    const bool moved = row.index > 0;
    const double squared_return = row.observed ? square(row.y[0]) : 0;
    for_packs(states.count, [=](std::size_t first) {
      const auto add = [=](Sum sum, const Pack& term) {
        store(sums[sum] + first, load(sums[sum] + first) + term);
      };
      const Pack x = load(states[0] + first);
      add(scaled_returns, squared_return * exp(min(-x, Pack(600.0))));
      if (!moved) return;
      const Pack before = load(previous[0] + first);
      add(earlier_squares, square(before));
      add(products, before * x);
      add(later_squares, square(x));
    });
  }

  void likelihood(std::size_t parameter, const Parameters& parameters, const Sums& sums,
                  const Block& coefficients) const override {
    for_packs(coefficients.count, [=](std::size_t first) {
      const auto sum = [=](Sum which) { return load(sums.values[which] + first); };
      const auto give = [=](const Pack& a, const Pack& b) {
        store(coefficients[0] + first, a);
        store(coefficients[1] + first, b);
      };
      if (parameter == phi) {
        const Pack precision = 1.0 / square(load(parameters, sigma, first));
        give(precision * sum(earlier_squares), precision * sum(products));
      } else if (parameter == sigma) {
        const Pack slope = load(parameters, phi, first);
        const Pack shocks =
            sum(later_squares) + slope * (slope * sum(earlier_squares) - 2.0 * sum(products));
        give(Pack(sums.moves), max(shocks, Pack(0.0)));
      } else {
        give(Pack(sums.observed), sum(scaled_returns));
      }
    });
  }

 private:
  enum Sum : std::uint8_t { earlier_squares, products, later_squares, scaled_returns, sum_count };
};

}  // namespace plait::volatility
