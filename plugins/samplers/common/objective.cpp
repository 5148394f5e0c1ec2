#include "objective.hpp"

#include "plait/abi/prior_gradient.hpp"
#include "units.hpp"

namespace plait {

Objective::Objective(const Problem& problem, Filter& filter, Kind kind, Source source)
    : prior_(*problem.prior),
      filter_(filter),
      kind_(kind),
      coordinates_(problem),
      point_(prior_),
      by_parameters_(prior_.terms().size()) {
  if (find<PriorGradient>(prior_) == nullptr)
    throw InputError("this sampler needs the prior's gradient, which this prior does not give.");
  if (source == Source::approximation || likelihood_kind(filter) == LikelihoodKind::approximate)
    approximation_ = find<ApproximateLikelihood>(filter);
  if (is_approximate()) {
    approximate_gradient_ = find<ApproximateGradient>(filter);
  } else {
    gradient_filter_ = find<LikelihoodGradient>(filter);
  }
  form_groups(problem);
}

void Objective::anchor(const Eigen::VectorXd& position) {
  std::ranges::copy(position, point_.position.begin());
  if (is_approximate() && point_.constrain(prior_))
    failures_.succeeds(point_.position, [&] { approximation_->anchor(point_.parameters); });
}

void Objective::advance_anchor() {
  if (approximate_gradient_ != nullptr) approximate_gradient_->advance_anchor();
}

void Objective::form_groups(const Problem& problem) {
  std::vector<bool> owned(prior_.dimension());
  const PanelLayout* const panel = panel_of(problem);
  if (panel != nullptr && !is_approximate() && find<LikelihoodFactors>(filter_) != nullptr) {
    for (const PanelUnit& unit : panel->units) {
      const auto& own = own_coordinates_.emplace_back(coordinates_of(prior_, unit.own_terms));
      groups_.resize(std::max(groups_.size(), own.size()));
      for (std::size_t k = 0; k < own.size(); ++k) {
        groups_[k].push_back({static_cast<Eigen::Index>(own[k]), own_coordinates_.size() - 1});
        owned[own[k]] = true;
      }
    }
  }
  for (Eigen::Index k = 0; k < dimension(); ++k) {
    if (!owned[k]) groups_.push_back({{k, every_unit}});
  }
}

double Objective::value(const Eigen::VectorXd& position) {
  std::ranges::copy(position, point_.position.begin());
  return evaluate(point_, false) ? height() : -infinity;
}

double Objective::value(const Eigen::VectorXd& position, Eigen::VectorXd& gradient) {
  std::ranges::copy(position, point_.position.begin());
  gradient.resize(dimension());
  if (!evaluate(point_, has_exact_gradient())) return -infinity;
  find<PriorGradient>(prior_)->pull_back(point_.position, point_.parameters, by_parameters_,
                                         kind_ == Kind::posterior ? 1 : 0, gradient);
  if (!has_exact_gradient()) {
    add_differences(gradient);
  } else if (correction_ != nullptr) {
    correction_->add_gradient(position, gradient);
  }
  if (gradient.allFinite()) return height();
  failures_.succeeds(point_.position,
                     [] { throw std::runtime_error("the gradient was not finite."); });
  return point_.log_likelihood = -infinity;
}

double Objective::height() const {
  return kind_ == Kind::posterior ? point_.log_target() : point_.log_likelihood;
}

bool Objective::evaluate(Point& point, bool with_gradient) {
  if (!point.constrain(prior_)) return false;
  point.log_likelihood =
      failures_.attempt(point.position, [&] { return log_likelihood(point, with_gradient); });
  if (correction_ != nullptr)
    point.log_likelihood += correction_->value(VectorXd::Map(point.position.data(), dimension()));
  return point.log_likelihood > -infinity;
}

double Objective::log_likelihood(const Point& point, bool with_gradient) {
  if (correction_ != nullptr && correction_->stands_alone()) {
    std::ranges::fill(by_parameters_, 0);
    return 0;
  }
  // Only this form is worked out to full precision.
  if (approximate_gradient_ != nullptr)
    return approximate_gradient_->approximate_with_gradient(point.parameters, by_parameters_);
  if (is_approximate()) return approximation_->approximate(point.parameters);
  Random random = {0};
  const Pass pass = {.parameters = point.parameters};
  return with_gradient ? gradient_filter_->run_with_gradient(pass, random, by_parameters_)
                       : filter_.run(pass, random);
}

std::vector<double> Objective::factors_at(const Point& point) const {
  std::vector<double> factors(own_coordinates_.size() + 1, point.log_likelihood);
  if (!own_coordinates_.empty() && point.log_likelihood > -infinity)
    std::ranges::copy(find<LikelihoodFactors>(filter_)->log_factors(), factors.begin());
  return factors;
}

std::vector<double> Objective::shifted_factors(const Group& group, const std::vector<double>& steps,
                                               double multiple) {
  Point shifted = point_;
  for (const Member& each : group)
    shifted.position[each.coordinate] += multiple * steps[each.coordinate];
  evaluate(shifted, false);
  return factors_at(shifted);
}

void Objective::add_differences(Eigen::VectorXd& gradient) {
  constexpr double share = 1e-5;
  const std::vector<double> steps = coordinates_.scales(point_.position);
  const std::vector<double> here = factors_at(point_);
  for (const Group& group : groups_) {
    const std::vector<double> above = shifted_factors(group, steps, share);
    const std::vector<double> below = shifted_factors(group, steps, -share);
    for (const auto& [coordinate, unit] : group) {
      const std::size_t k = std::min(unit, here.size() - 1);
      const bool up = above[k] > -infinity;
      const bool down = below[k] > -infinity;
      const double rise = (up ? above[k] : here[k]) - (down ? below[k] : here[k]);
      gradient[coordinate] += rise / ((up && down ? 2 : 1) * share * steps[coordinate]);
    }
  }
}

Eigen::MatrixXd Objective::hessian(const Eigen::VectorXd& position, const Eigen::VectorXd& steps) {
  Eigen::MatrixXd found = Eigen::MatrixXd::Zero(dimension(), dimension());
  Eigen::MatrixXd measures = found;  // How many times each entry was measured.
  Eigen::VectorXd here, above, below;
  if (value(position, here) == -infinity) return found;
  for (const Group& group : groups_) {
    Eigen::VectorXd shift = Eigen::VectorXd::Zero(dimension());
    for (const Member& each : group) shift[each.coordinate] = steps[each.coordinate];
    const bool up = value(position + shift, above) > -infinity;
    const bool down = value(position - shift, below) > -infinity;
    if (!up && !down) continue;
    const Eigen::VectorXd change =
        ((up ? above : here) - (down ? below : here)) / (up && down ? 2 : 1);
    for (const auto& [column, unit] : group) {
      const auto take = [&](Eigen::Index row) {
        found(row, column) = change[row] / steps[column];
        measures(row, column) = 1;
      };
      if (unit == every_unit) {
        for (Eigen::Index row = 0; row < dimension(); ++row) take(row);
      } else {
        for (const std::size_t row : own_coordinates_[unit]) take(static_cast<Eigen::Index>(row));
      }
    }
  }
  return (found + found.transpose()).cwiseQuotient((measures + measures.transpose()).cwiseMax(1));
}

}  // namespace plait
