// Finke, Doucet and Johansen (2016), section 7.1.
#include "../common/isotropic_model.hpp"

namespace plait {
namespace {

template <class Real>
struct Banded {
  Real a0, a1, sigma, tau;

  static constexpr const char* coefficient = R"({"prior": "uniform", "lower": -1, "upper": 1})";
  static constexpr const char* spread = R"({"prior": "inverse-gamma", "shape": 1, "scale": 0.5})";
  static constexpr std::array parameters = {Parameter{.name = "a0", .prior = coefficient},
                                            Parameter{.name = "a1", .prior = coefficient},
                                            Parameter{.name = "sigma", .lower = 0, .prior = spread},
                                            Parameter{.name = "tau", .lower = 0, .prior = spread}};

  template <class State>
  Real mean(State previous, std::size_t k, std::size_t dimension) const {
    Real sum = a0 * previous(k);
    if (k > 0) sum += a1 * previous(k - 1);
    if (k + 1 < dimension) sum += a1 * previous(k + 1);
    return sum;
  }
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::IsotropicModel<plait::Banded>)
