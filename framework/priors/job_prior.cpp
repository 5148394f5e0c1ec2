#include "framework/priors/job_prior.hpp"

#include <algorithm>

#include "plait/math/variates.hpp"

namespace plait::host {

double JobPrior::constrain(View<const double> position, View<double> parameters) const {
  double log_density = 0;
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    parameters[k] = terms_[k].value;
    if (const auto& law = entries_[k].law) {
      log_density += law->constrain(position[coordinate(k)], parameters[k]);
    }
  }
  for (const Simplex& simplex : simplexes_) {
    double top = 0;
    for (const std::size_t k : simplex) {
      parameters[k] = k == simplex.back() ? 0 : position[coordinate(k)];
      top = std::max(top, parameters[k]);
    }
    double total = 0;
    for (const std::size_t k : simplex) total += parameters[k] = std::exp(parameters[k] - top);
    // The Jacobian is the product of the shares, which raises each exponent by 1.
    for (const std::size_t k : simplex) {
      parameters[k] /= total;
      log_density += terms_[k].arguments[0] * std::log(parameters[k]);
    }
  }
  return std::isnan(log_density) ? -infinity : log_density;
}

void JobPrior::unconstrain(View<const double> parameters, View<double> position) const {
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    if (const auto& law = entries_[k].law)
      position[coordinate(k)] = law->unconstrain(parameters[k]);
  }
  for (const Simplex& simplex : simplexes_) {
    for (const std::size_t k : simplex) {
      if (k != simplex.back())
        position[coordinate(k)] = std::log(parameters[k] / parameters[simplex.back()]);
    }
  }
}

void JobPrior::draw_start(Random& random, View<double> position) const {
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    if (const auto& law = entries_[k].law) {
      const double init = terms_[k].value;
      position[coordinate(k)] =
          std::isnan(init) ? law->draw_position(random) : law->unconstrain(init);
    }
  }
  const auto log_share = [&](const PriorTerm& term) {
    return std::log(std::isnan(term.value) ? draw_gamma(random, term.arguments[0]) : term.value);
  };
  for (const Simplex& simplex : simplexes_) {
    const double last = log_share(terms_[simplex.back()]);
    for (const std::size_t k : simplex) {
      if (k != simplex.back()) position[coordinate(k)] = log_share(terms_[k]) - last;
    }
  }
}

JobPrior::Standing JobPrior::standing(std::size_t term, View<const double> parameters) const {
  const double value = parameters[term];
  if (const auto& law = entries_[term].law) return {law->cdf(value), law->log_density(value)};
  double log_density = 0;
  double later_alphas = 0;
  double later_shares = 0;
  for (const std::size_t k : simplexes_[entries_[term].simplex]) {
    log_density += (terms_[k].arguments[0] - 1) * std::log(parameters[k]);
    later_alphas += k > term ? terms_[k].arguments[0] : 0;
    later_shares += k > term ? parameters[k] : 0;
  }
  const Distribution share = beta_distribution(terms_[term].arguments[0], later_alphas);
  return {share.tail(value / (value + later_shares), false), log_density};
}

const ScalarPrior& JobPrior::proper_law(std::size_t term) const {
  const auto& law = entries_.at(term).law;
  if (!law || !law->proper()) {
    fail_at("parameters." + entries_[term].name, "this needs a proper prior on one number.");
  }
  return *law;
}

double JobPrior::cdf(std::size_t term, double value) const { return proper_law(term).cdf(value); }

double JobPrior::quantile(std::size_t term, double probability) const {
  return proper_law(term).quantile(probability);
}

}  // namespace plait::host
