#include "correction.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/abi/corrected_maximum.hpp"
#include "plait/abi/sampler.hpp"

namespace plait::analyses {
namespace {

/// It names the parameter that moved most, for its standard error.
std::string describe_move(const Estimate& from, const Estimate& to) {
  constexpr double plain_move = 0.25;
  double largest = -1;
  std::size_t moved = 0;
  for (std::size_t k = 0; k < to.names.size(); ++k) {
    const double move = std::abs(to.values[k] - from.values[k]) / to.standard_error(to.names[k]);
    if (move > largest) std::tie(largest, moved) = std::pair(move, k);
  }
  if (largest < 0) return "";
  if (largest < plain_move)
    return fmt::format("; they moved no estimate by {} standard errors", plain_move);
  return fmt::format("; they moved {} from {:.4g} to {:.4g}, by {:.2g} standard errors",
                     shorten(to.names[moved]), from.values[moved], to.values[moved], largest);
}

}  // namespace

void report_correction(FinishedRun& run, const Estimate& maximum, Messages& messages) {
  const Prior& prior = *run.job().problem().prior;
  const std::unique_ptr<Sampler> sampler = make<Sampler>(run.job(), run.job().problem());
  auto* const corrected = find<CorrectedMaximum>(*sampler);
  const CorrectedMaximum::Uncorrected* const found =
      corrected == nullptr ? nullptr : corrected->uncorrected_near(maximum.all_parameters(prior));
  if (found == nullptr) return;
  if (found->parameters.size() != prior.terms().size())
    throw std::runtime_error(
        "the uncorrected maximum that the sampler gave does not fit the prior.");
  Estimate uncorrected = {found->log_likelihood, 0, maximum.names, {}};
  for (std::size_t k = 0; k < prior.terms().size(); ++k) {
    if (prior.terms()[k].free) uncorrected.values.push_back(found->parameters[k]);
  }
  run.put_result("uncorrected", to_text(uncorrected.json()).c_str());
  messages.note("correction",
                fmt::format("the approximation's maximum is {:.2f} and the particles' {:.2f}{}",
                            uncorrected.log_likelihood, maximum.log_likelihood,
                            describe_move(uncorrected, maximum)));
}

}  // namespace plait::analyses
