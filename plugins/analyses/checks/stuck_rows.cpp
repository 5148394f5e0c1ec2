#include "stuck_rows.hpp"

#include <fmt/format.h>

#include "plait/abi/model.hpp"

namespace plait::analyses {

void check_stuck_rows(const ReadyJob& job, const States& states, std::size_t draws,
                      Messages& messages) {
  constexpr std::size_t fewest_draws = 200;
  constexpr double enough_updates = 40;
  constexpr double enough_rate = 0.05;
  const ModelInfo& info = job.problem().model->info();
  if (draws < fewest_draws || info.categories > 0 || info.transition_noise == 0) return;
  const double least_rate = std::min(enough_rate, enough_updates / static_cast<double>(draws));
  std::vector<bool> uncertain(states.times.size());
  std::vector<bool> moves(uncertain);
  for (std::size_t k = 0; k < states.names.size(); ++k) {
    const std::vector<double> rates = states.over_time("update_rate", k);
    const std::vector<double> low = states.over_time("q05", k);
    const std::vector<double> high = states.over_time("q95", k);
    if (rates.empty() || low.empty() || high.empty()) return;
    for (std::size_t row = 0; row < rates.size(); ++row) {
      moves[row] = moves[row] || rates[row] >= least_rate;
      // A count may well be known for certain, but one chain's single real value is not.
      const bool varies = high[row] > low[row] || low[row] != std::round(low[row]);
      uncertain[row] = uncertain[row] || (varies && !std::isnan(rates[row]));
    }
  }
  std::vector<std::size_t> stuck;
  for (std::size_t row = info.initial_noise == 0 ? 1 : 0; row < moves.size(); ++row) {
    if (uncertain[row] && !moves[row]) stuck.push_back(row);
  }
  if (stuck.empty()) return;
  messages.warn(fmt::format(
      "The states of {} of {} rows hardly ever changed, from time {} to {} (see update_rate in "
      "states.csv), so their means and intervals are wrong. Use more particles, or sampler pmmh.",
      stuck.size(), moves.size(), shorten(states.times[stuck.front()]),
      shorten(states.times[stuck.back()])));
}

}  // namespace plait::analyses
