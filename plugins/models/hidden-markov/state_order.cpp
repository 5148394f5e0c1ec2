#include "state_order.hpp"

#include <algorithm>
#include <numeric>

#include "../common/data_scale.hpp"
#include "pilot_fit.hpp"

namespace plait::hidden_markov {
namespace {

/// By `key`; then, where those are equal, by the keys after it.
void sort_by(const Emission& emission, const double* values, std::size_t key,
             View<std::size_t> states) {
  std::sort(states.begin(), states.end(), [&](std::size_t one, std::size_t other) {
    for (std::size_t which = key; which < emission.width(); ++which) {
      const double gap = values[emission.place(one, which)] - values[emission.place(other, which)];
      if (gap != 0) return gap < 0;
    }
    return one < other;
  });
}

/// Whether every state before `cut` is three standard errors below every one from there on.
bool separates(const Emission& emission, const PilotFit& fit, std::size_t key,
               View<std::size_t> states, std::size_t cut) {
  const auto variance = [&](std::size_t state) {
    return emission.sampling_variance(fit.values.data(), state, key) / fit.sure_rows[state];
  };
  for (const std::size_t low : states.slice(0, cut)) {
    for (const std::size_t high : states.slice(cut, states.size() - cut)) {
      const double gap =
          fit.values[emission.place(high, key)] - fit.values[emission.place(low, key)];
      if (!(gap * gap > 9 * (variance(low) + variance(high)))) return false;
    }
  }
  return true;
}

/// Cuts the states by the first key after `used` that can. Pairs that none can part keep `used`.
void choose_keys(const Emission& emission, const PilotFit& fit, View<std::size_t> states,
                 std::size_t* keys, std::size_t used, std::size_t first_key) {
  std::fill_n(keys, states.size() - 1, used);
  for (std::size_t key = first_key; key < emission.width() && states.size() > 1; ++key) {
    sort_by(emission, fit.values.data(), key, states);
    std::vector<std::size_t> cuts;
    for (std::size_t cut = 1; cut < states.size(); ++cut) {
      if (separates(emission, fit, key, states, cut)) cuts.push_back(cut);
    }
    if (cuts.empty()) continue;
    std::fill_n(keys, states.size() - 1, key);
    cuts.push_back(states.size());
    std::size_t first = 0;
    for (const std::size_t end : cuts) {
      choose_keys(emission, fit, states.slice(first, end - first), keys + first, key, key + 1);
      first = end;
    }
    return;
  }
}

std::size_t read_key(const Options& option, const Emission& emission) {
  for (std::size_t key = 0; key < emission.width(); ++key) {
    if (option.is_text() ? option.is(emission.key_name(key))
                         : option.number() == static_cast<double>(key + 1))
      return key;
  }
  option.fail(
      models::words(R"(expected "mean" or "sd" for Gaussian emissions, or the place of one )"
                    "of a state's emission parameters, from 1 to ",
                    emission.width(), "."));
}

}  // namespace

StateOrder::StateOrder(const Options& option, const Emission& emission, View<const Row> rows,
                       bool needed)
    : emission_(emission), keys_(emission.labels() - 1) {
  if (option.is_list() && option.size() != keys_.size()) {
    option.fail(models::words("expected one value, or a list of ", keys_.size(),
                              ": one for each pair of neighbouring states."));
  }
  if (!option.is("auto")) {
    for (std::size_t k = 0; k < keys_.size(); ++k)
      keys_[k] = read_key(option.is_list() ? option.item(k) : option, emission);
    return;
  }
  if (!needed || emission.width() == 1) return;
  const std::optional<PilotFit> fit = fit_pilot(emission, rows);
  if (!fit) return;
  std::vector<std::size_t> states(emission.labels());
  std::iota(states.begin(), states.end(), 0);
  choose_keys(emission, *fit, states, keys_.data(), 0, 0);
}

void StateOrder::sort(const double* values, std::size_t* order) const {
  std::iota(order, order + emission_.labels(), 0);
  sort(values, {order, emission_.labels()}, keys_.data());
}

void StateOrder::sort(const double* values, View<std::size_t> states,
                      const std::size_t* keys) const {
  if (states.size() < 2) return;
  const std::size_t key = *std::min_element(keys, keys + states.size() - 1);
  sort_by(emission_, values, key, states);
  for (std::size_t first = 0, end = 1; end <= states.size(); ++end) {
    if (end < states.size() && keys[end - 1] != key) continue;
    sort(values, states.slice(first, end - first), keys + first);
    first = end;
  }
}

bool StateOrder::usual() const { return *std::max_element(keys_.begin(), keys_.end()) == 0; }

std::string StateOrder::json() const {
  const auto written = [&](std::size_t key) {
    const std::string_view name = emission_.key_name(key);
    return name.empty() ? models::words(key + 1) : models::words('"', name, '"');
  };
  if (std::equal(keys_.begin() + 1, keys_.end(), keys_.begin())) return written(keys_[0]);
  std::string list;
  for (const std::size_t key : keys_) list.append(list.empty() ? "[" : ", ").append(written(key));
  return list + "]";
}

}  // namespace plait::hidden_markov
