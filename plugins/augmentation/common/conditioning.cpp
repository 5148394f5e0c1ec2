#include "conditioning.hpp"

#include <algorithm>

#include "plait/toolkit/modelling/names.hpp"

namespace plait {

Conditioning::Conditioning(const Problem& problem, ConditioningChoice choice)
    : prior_(*problem.prior),
      choice_(std::move(choice)),
      parked_(prior_.dimension()),
      typical_(prior_.terms().size()),
      laws_(typical_.size() + problem.model->info().initial_noise, {.known = true}) {
  const View<const PriorTerm> terms = prior_.terms();
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (choice_.parameters[k] != Held::value || terms[k].coordinate < 0) continue;
    coordinates_.push_back(static_cast<std::size_t>(terms[k].coordinate));
    add_term(terms[k].name);
  }
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (choice_.parameters[k] == Held::value) continue;
    add_quantity({prior_, k, choice_.conjugate}, k, choice_.parameters[k], terms[k].name);
    park(k);
  }
  const NumberedNames noises("first_noise", noise_laws().size());
  for (std::size_t k = 0; k < noises.size(); ++k) {
    add_quantity({}, terms.size() + k, choice_.first_state, noises.data()[k]);
  }
  condition(std::vector<double>(terms_.size()));
}

void Conditioning::add_term(const std::string& name) {
  terms_.push_back({.name = names_.emplace_back("z_" + name).c_str(),
                    .coordinate = std::ssize(terms_),
                    .free = true});
}

void Conditioning::add_quantity(PseudoObservation observation, std::size_t index, Held held,
                                const std::string& name) {
  if (held == Held::value) observation.set_variance(0);
  if (held == Held::pseudo_observation) {
    observation.set_variance(observation.prior_variance());
    observed_.push_back(quantities_.size());
  }
  quantities_.push_back({observation, index, held, terms_.size()});
  if (held != Held::nothing) add_term(name);
}

/// Near the prior's centre, so that the constant is small and costs the other terms no digits.
void Conditioning::park(std::size_t term) {
  std::vector<double> position = parked_;
  prior_.constrain(parked_, typical_);
  typical_[term] = quantities_.back().observation.typical();
  prior_.unconstrain(typical_, position);
  const auto coordinate = static_cast<std::size_t>(prior_.terms()[term].coordinate);
  parked_[coordinate] = position[coordinate];
  if (prior_.constrain(parked_, typical_) == -infinity) parked_[coordinate] = 0;
}

double Conditioning::constrain_values(View<const double> z, View<double> parameters) const {
  std::vector<double> position = parked_;
  for (std::size_t k = 0; k < coordinates_.size(); ++k) position[coordinates_[k]] = z[k];
  return prior_.constrain(position, parameters);
}

double Conditioning::constrain(View<const double> position, View<double> parameters) const {
  std::copy(position.begin(), position.end(), parameters.begin());
  std::vector<double> values(typical_.size());
  double log_density = constrain_values(position, values);
  for (const Quantity& quantity : quantities_) {
    if (quantity.held == Held::nothing) continue;
    log_density += quantity.observation.log_marginal(position[quantity.place]);
  }
  return std::isfinite(log_density) ? log_density : -infinity;
}

void Conditioning::unconstrain(View<const double> parameters, View<double> position) const {
  std::copy(parameters.begin(), parameters.end(), position.begin());
}

void Conditioning::draw_start(Random& random, View<double> position) const {
  ExtendedState state = {typical_, std::vector<double>(noise_laws().size()), {}};
  std::vector<double> start(prior_.dimension());
  prior_.draw_start(random, start);
  prior_.constrain(start, state.parameters);
  for (double& noise : state.noise) noise = random.normal();
  observe(state, random, position);
}

double Conditioning::cdf(std::size_t /*term*/, double /*value*/) const {
  throw InputError("pseudo-observations have a density, but no distribution function.");
}

double Conditioning::quantile(std::size_t /*term*/, double /*probability*/) const {
  throw InputError("pseudo-observations have a density, but no quantiles.");
}

double Conditioning::value_of(const Quantity& quantity, const ExtendedState& state) const {
  const std::size_t index = quantity.index;
  return index < typical_.size() ? state.parameters[index] : state.noise[index - typical_.size()];
}

void Conditioning::observe(const ExtendedState& state, Random& random, View<double> z) const {
  std::vector<double> position(prior_.dimension());
  prior_.unconstrain(state.parameters, position);
  for (std::size_t k = 0; k < coordinates_.size(); ++k) z[k] = position[coordinates_[k]];
  for (const Quantity& quantity : quantities_) {
    if (quantity.held == Held::nothing) continue;
    z[quantity.place] = quantity.observation.observe(value_of(quantity, state), random);
  }
}

const char* Conditioning::unresolved(View<const double> z) const {
  for (const std::size_t k : observed_) {
    const Quantity& quantity = quantities_[k];
    if (!quantity.observation.resolves(z[quantity.place])) {
      return prior_.terms()[quantity.index].name;
    }
  }
  return nullptr;
}

template <class Function>
auto Conditioning::for_observed(Function function) const {
  std::vector<decltype(function(quantities_[0]))> results;
  results.reserve(observed_.size());
  for (const std::size_t k : observed_) results.push_back(function(quantities_[k]));
  return results;
}

std::vector<std::size_t> Conditioning::observed_places() const {
  return for_observed([](const Quantity& each) { return each.place; });
}

std::vector<double> Conditioning::working_values(const ExtendedState& state) const {
  return for_observed(
      [&](const Quantity& each) { return each.observation.to_working(value_of(each, state)); });
}

std::vector<double> Conditioning::prior_variances() const {
  return for_observed([](const Quantity& each) { return each.observation.prior_variance(); });
}

std::vector<double> Conditioning::noise_variances() const {
  return for_observed([](const Quantity& each) { return each.observation.variance(); });
}

void Conditioning::set_noise_variances(View<const double> variances) {
  for (std::size_t k = 0; k < observed_.size(); ++k) {
    quantities_[observed_[k]].observation.set_variance(variances[k]);
  }
}

void Conditioning::condition(View<const double> z) {
  constrain_values(z, typical_);
  for (Quantity& quantity : quantities_) {
    if (quantity.held != Held::nothing) quantity.observation.condition(z[quantity.place]);
    laws_[quantity.index] = quantity.observation.law();
    if (quantity.index >= typical_.size()) continue;
    const PriorTerm& term = prior_.terms()[quantity.index];
    const double value = quantity.observation.typical();
    if (value > term.lower && value < term.upper) typical_[quantity.index] = value;
  }
}

bool Conditioning::draw_parameters(Random& random, View<double> parameters) const {
  bool possible = true;
  for (const Quantity& quantity : quantities_) {
    if (quantity.index >= typical_.size()) break;
    const PriorTerm& term = prior_.terms()[quantity.index];
    const double value = quantity.observation.draw(random);
    const bool inside = value > term.lower && value < term.upper;
    parameters[quantity.index] = inside ? value : typical_[quantity.index];
    possible = possible && inside;
  }
  return possible;
}

}  // namespace plait
