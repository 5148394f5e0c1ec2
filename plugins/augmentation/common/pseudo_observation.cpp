#include "pseudo_observation.hpp"

#include <algorithm>
#include <string_view>

#include "plait/math/normal.hpp"
#include "plait/math/normal_quantile.hpp"
#include "plait/math/variates.hpp"

namespace plait {
namespace {

/// A probability near 1 has no digits for a score beyond this, and near 0 some quantiles fail.
constexpr double farthest_score = 8;

/// An interval of a standard normal law, mirrored if that puts it where masses keep their digits.
struct NormalInterval {
  NormalInterval(double lower, double upper)
      : sign(lower > 0 ? -1 : 1), from(normal_cdf(sign * lower)), to(normal_cdf(sign * upper)) {}

  double mass() const { return std::abs(to - from); }
  double quantile(double share) const { return sign * normal_quantile(std::lerp(from, to, share)); }

  double sign;
  double from;
  double to;
};

}  // namespace

PseudoObservation::PseudoObservation(const Prior& prior, std::size_t term, bool conjugate)
    : prior_(&prior), term_(term), scale_(Scale::score) {
  if (!conjugate) return;
  const PriorTerm& given = prior.terms()[term];
  const std::string_view family = given.family;
  const std::string_view on = given.on;
  const bool plain = family == "normal" && on.empty();
  const bool logged = (family == "normal" && on == "log") || (family == "log-normal" && on.empty());
  const bool gamma = family == "gamma" || family == "inverse-gamma" || family == "exponential";
  if (plain || logged) {
    scale_ = plain ? Scale::own : Scale::log;
    before_ = {given.arguments[0], given.arguments[1]};
    lower_ = to_working(given.lower);
    upper_ = to_working(given.upper);
  } else if (gamma && on != "log" && given.lower == 0 && given.upper == infinity) {
    scale_ = Scale::gamma;
    power_ = (on.empty() ? 1 : on == "square" ? 2 : -2) * (family == "inverse-gamma" ? -1 : 1);
    before_ = family == "exponential" ? Pair{1, given.arguments[0]}
                                      : Pair{given.arguments[0], given.arguments[1]};
  }
  given_ = before_;
}

double PseudoObservation::prior_variance() const {
  if (scale_ == Scale::gamma) return 1 / before_.first;
  return std::pow(std::min(before_.second, (upper_ - lower_) / 2), 2);
}

double PseudoObservation::to_working(double value) const {
  if (scale_ == Scale::own) return value;
  if (scale_ == Scale::score) return normal_quantile(prior_->cdf(term_, value));
  return power_ * std::log(value);
}

double PseudoObservation::from_working(double working) const {
  if (scale_ == Scale::own) return working;
  if (scale_ != Scale::score) return std::exp(working / power_);
  return prior_->quantile(term_, normal_cdf(std::clamp(working, -farthest_score, farthest_score)));
}

/// The paper observes g ~ gamma(n, rate q), whose log has a variance close to 1 / (n - 1/2). Here
/// z = log(n / g), so that it is near log q.
double PseudoObservation::gamma_shape() const { return 1 / variance_ + 0.5; }

double PseudoObservation::observe(double value, Random& random) const {
  if (scale_ != Scale::gamma) return to_working(value) + std::sqrt(variance_) * random.normal();
  return to_working(value) - std::log(draw_gamma(random, gamma_shape(), gamma_shape()));
}

double PseudoObservation::log_marginal(double z) const {
  if (scale_ == Scale::gamma) {
    const auto [shape, rate] = before_;
    const double g = gamma_shape() * std::exp(-z);
    return -shape * std::log(g + rate) - gamma_shape() * std::log1p(rate / g);
  }
  const auto [mean, sd] = before_;
  return -0.5 * (z - mean) * (z - mean) / (sd * sd + variance_) + std::log(mass(updated(z)));
}

bool PseudoObservation::resolves(double z) const {
  return scale_ != Scale::score || std::abs(updated(z).first) < farthest_score - 1;
}

PseudoObservation::Pair PseudoObservation::updated(double z) const {
  if (variance_ == infinity) return before_;
  if (scale_ == Scale::gamma) {
    return {before_.first + gamma_shape(), before_.second + gamma_shape() * std::exp(-z)};
  }
  const auto [mean, sd] = before_;
  const double shrinkage = variance_ / (sd * sd + variance_);
  return {std::lerp(z, mean, shrinkage), sd * std::sqrt(shrinkage)};
}

double PseudoObservation::mass(const Pair& normal) const {
  if (lower_ == -infinity && upper_ == infinity) return 1;
  const auto [mean, sd] = normal;
  return NormalInterval((lower_ - mean) / sd, (upper_ - mean) / sd).mass();
}

double PseudoObservation::draw(Random& random) const {
  if (scale_ == Scale::gamma) {
    return std::pow(draw_gamma(random, given_.first) / given_.second, 1 / power_);
  }
  const auto [mean, sd] = given_;
  const bool whole = lower_ == -infinity && upper_ == infinity;
  const double standard =
      whole ? normal_quantile(random.uniform())
            : NormalInterval((lower_ - mean) / sd, (upper_ - mean) / sd).quantile(random.uniform());
  return from_working(mean + sd * standard);
}

double PseudoObservation::typical() const {
  if (scale_ == Scale::gamma) return from_working(std::log(given_.first / given_.second));
  const auto [mean, sd] = given_;
  return from_working(
      mean + sd * NormalInterval((lower_ - mean) / sd, (upper_ - mean) / sd).quantile(0.5));
}

ConditionalLaw PseudoObservation::law() const {
  const auto [first, second] = given_;
  if (variance_ == 0) return {.a = first, .known = true};
  if (scale_ == Scale::own) {
    return {ConjugateForm::normal, 1 / (second * second), first / (second * second), lower_,
            upper_};
  }
  if (scale_ == Scale::gamma && power_ == -2) {
    return {ConjugateForm::scale, 2 * first + 1, 2 * second, 0};
  }
  return {};
}

}  // namespace plait
