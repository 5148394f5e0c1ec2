#include "augmented_model.hpp"

#include <numeric>

namespace plait {

AugmentedModel::AugmentedModel(const Model& model, const Conditioning& conditioning)
    : model_(model),
      conditioning_(conditioning),
      look_ahead_(find<LookAhead>(model)),
      dimension_(model.info().states.size()),
      values_(conditioning.parameter_laws().size() + model.info().derived),
      shared_(std::ranges::all_of(conditioning.choice().parameters,
                                  [](Held held) { return held == Held::value; })),
      names_(model.info().states.begin(), model.info().states.end()),
      info_(model.info()),
      entry_(values_ + info_.initial_noise + 1),
      table_(entry_.size(), values_) {
  names_.push_back("label");
  info_.states = names_;
  info_.derived = info_.categories = 0;
}

const void* AugmentedModel::extension(const char* wanted) const noexcept {
  const std::string_view name = wanted;
  if (name == SufficientStatistics::id) return model_.extension(wanted);
  return name == LookAhead::id && look_ahead_ == nullptr ? nullptr : Implements::extension(wanted);
}

void AugmentedModel::begin(Random& random) {
  random_ = {random()};
  table_.clear();
  any_impossible_ = false;
  std::ranges::copy(conditioning_.typical_parameters(), entry_.begin());
  if (shared_) derive_entry(true);
}

void AugmentedModel::derive_entry(bool possible) const {
  possible = model_.derive({entry_.data(), values_}) && possible;
  entry_.back() = possible ? 1 : 0;
  any_impossible_ = any_impossible_ || !possible;
}

double AugmentedModel::enter(const ExtendedState& state) {
  const View<const ConditionalLaw> laws = parameter_laws();
  for (std::size_t k = 0; k < laws.size(); ++k) {
    if (!laws[k].known) entry_[k] = state.parameters[k];
  }
  if (!shared_) derive_entry(true);
  std::ranges::copy(state.noise, &entry_[values_]);
  return table_.add(entry_.data());
}

void AugmentedModel::look_up(double label, ExtendedState& state) {
  const ConstBlock entries = table_.entries();
  const auto place = static_cast<std::size_t>(label);
  state.parameters.resize(parameter_laws().size());
  state.noise.resize(info_.initial_noise);
  for (std::size_t k = 0; k < state.parameters.size(); ++k) state.parameters[k] = entries[k][place];
  for (std::size_t k = 0; k < state.noise.size(); ++k) state.noise[k] = entries[values_ + k][place];
}

void AugmentedModel::initial(const Parameters& /*parameters*/, const Row& row,
                             const ConstBlock& noise, const Block& states) const {
  const Block given = scratch_.block(noise.components, states.count);
  for (std::size_t k = 0; k < given.components; ++k) {
    const ConditionalLaw& law = noise_laws()[k];
    const double mean = law.known ? law.a : law.b / law.a;
    const double sd = law.known ? 0 : 1 / std::sqrt(law.a);
    for (std::size_t i = 0; i < given.count; ++i) given[k][i] = mean + sd * noise[k][i];
  }
  for (std::size_t i = 0; i < states.count; ++i) {
    if (!shared_) derive_entry(conditioning_.draw_parameters(random_, entry_));
    get_particle(given, i, &entry_[values_]);
    states[dimension_][i] = table_.add(entry_.data());
  }
  model_.initial(parameters_of(states), row, given, without_label(states));
}

void AugmentedModel::transition(const Parameters& /*parameters*/, const Row& row,
                                const ConstBlock& previous, const ConstBlock& noise,
                                const Block& states) const {
  std::copy_n(previous[dimension_], states.count, states[dimension_]);
  model_.transition(parameters_of(previous), row, without_label(previous), noise,
                    without_label(states));
}

void AugmentedModel::observation_log_density(const Parameters& /*parameters*/, const Row& row,
                                             const ConstBlock& states,
                                             double* log_densities) const {
  model_.observation_log_density(parameters_of(states), row, without_label(states), log_densities);
  rule_out_impossible(states, log_densities);
}

void AugmentedModel::look_ahead(const Parameters& /*parameters*/, const Row& row,
                                const ConstBlock& previous, double* log_densities) const {
  look_ahead_->look_ahead(parameters_of(previous), row, without_label(previous), log_densities);
  rule_out_impossible(previous, log_densities);
}

void AugmentedModel::rule_out_impossible(const ConstBlock& states, double* log_densities) const {
  if (!any_impossible_) return;
  const double* const possible = table_.entries()[entry_.size() - 1];
  for (std::size_t i = 0; i < states.count; ++i) {
    if (possible[static_cast<Index>(states[dimension_][i])] == 0) log_densities[i] = -infinity;
  }
}

ParticleParameters::Values AugmentedModel::open(const ConstBlock& states) const {
  const Block entries = scratch_.block(entry_.size(), states.count);
  table_.read(states[dimension_], entries);
  return {{entries[0], values_, entries.count, entries.stride},
          {entries[values_], info_.initial_noise, entries.count, entries.stride}};
}

void AugmentedModel::commit(const Block& states) const {
  const Block entries = scratch_.block(entry_.size(), states.count);
  for (std::size_t i = 0; model_.info().derived > 0 && i < entries.count; ++i) {
    get_particle(entries, i, entry_.data());
    derive_entry(entry_.back() != 0);
    set_particle(entries, i, entry_.data());
  }
  table_.assign(entries);
  std::iota(states[dimension_], states[dimension_] + states.count, 0.0);
}

}  // namespace plait
