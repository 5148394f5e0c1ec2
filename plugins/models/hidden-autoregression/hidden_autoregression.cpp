// Jacob, Lindsten and Schön (2016), section 2.6.
#include "../common/isotropic_model.hpp"

namespace plait {
namespace {

template <class Real>
struct HiddenAutoregression {
  Real theta, sigma, tau;

  static constexpr std::array parameters = {
      Parameter{.name = "theta", .prior = R"({"prior": "normal", "mean": 0, "sd": 1})"},
      Parameter{.name = "sigma", .lower = 0, .prior = "1"},
      Parameter{.name = "tau", .lower = 0, .prior = "1"}};

  /// The sum over j of theta^(|j - k| + 1) x[j], by Horner's rule from each end.
  template <class State>
  Real mean(State previous, std::size_t k, std::size_t dimension) const {
    Real before(0.0);
    Real after(0.0);
    for (std::size_t j = 0; j < k; ++j) before = theta * before + previous(j);
    for (std::size_t j = dimension - 1; j > k; --j) after = theta * after + previous(j);
    return theta * (previous(k) + theta * (before + after));
  }
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::IsotropicModel<plait::HiddenAutoregression>)
