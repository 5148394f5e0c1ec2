// Apart from `normal.hpp`, because Boost's header is slow to compile.
#pragma once

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>

namespace plait {

/// It is finite even at 0 and 1.
inline double normal_quantile(double probability) {
  namespace policies = boost::math::policies;
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(2 * std::clamp(probability, 1e-300, 1 - 0x1p-53),
                               policies::make_policy(policies::promote_double<false>()));
}

}  // namespace plait
