#include "execution/runtime.hpp"

#include "analysis/obstacle.hpp"
#include "plait/abi/derivatives.hpp"
#include "plait/abi/finite_chain.hpp"
#include "plait/abi/linear_derivatives.hpp"
#include "plait/abi/noise_form.hpp"
#include "plait/abi/places.hpp"
#include "plait/abi/steering.hpp"

namespace plait::equations {

OnDemand::Answer OnDemand::ask(const char* id) const {
  using Maker = std::unique_ptr<Interface> (*)(const Runtime&);
  static const std::map<std::string_view, Maker> makers = {
      {Derivatives::id, make_derivatives},  {RoughParameters::id, make_rough_parameters},
      {NoiseForm::id, make_noise_form},     {Places::id, make_places},
      {ListedChain::id, make_finite_chain}, {LinearDerivatives::id, make_linear_derivatives},
      {Steering::id, make_steering}};
  const auto maker = makers.find(id);
  if (maker == makers.end()) return {};
  const auto held = runtime_.graph().lock();
  const auto [place, is_new] = attempts_.try_emplace(maker->first);
  Attempt& attempt = place->second;
  try {
    if (is_new) attempt.made = maker->second(runtime_);
  } catch (const Obstacle& obstacle) {
    attempt.obstacle = obstacle.reason_in(runtime_.model.source);
  }
  if (attempt.made != nullptr) return {.extension = attempt.made->extension(id)};
  return {.obstacle = attempt.obstacle.empty() ? nullptr : attempt.obstacle.c_str()};
}

}  // namespace plait::equations
