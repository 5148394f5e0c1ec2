#include "peak.hpp"

#include <Eigen/Eigenvalues>

#include "plait/toolkit/priors/constraints.hpp"
#include "treads.hpp"

namespace plait {
namespace {

/// In units of `units_of`. More than this is never taken for an error of measurement.
constexpr double plain_curvature = 1e-3;

/// Those that put ones on the diagonal.
Eigen::VectorXd units_of(const Eigen::MatrixXd& information) {
  return information.diagonal().unaryExpr(
      [](double each) { return each == 0 ? 1 : 1 / std::sqrt(std::abs(each)); });
}

}  // namespace

Peak::Peak(const Problem& problem, Objective& objective, Climb::Foothold at)
    : terms_(problem.prior->terms()),
      objective_(objective),
      at_(std::move(at)),
      scales_(objective.scales(at_.position)),
      held_(scales_.size()),
      limits_(terms_.size(), not_a_number) {
  find_limits();
  const std::vector<bool> declared = declared_rough(problem, objective);
  const Eigen::MatrixXd hessian = hessian_at(objective_, at_.position);
  const Eigen::VectorXd wider = hessian_at(objective_, at_.position, 2).diagonal();
  std::vector<Eigen::Index> smooth;
  std::vector<Eigen::Index> stepped;
  for (Eigen::Index k = 0; k < scales_.size(); ++k) {
    // On a tread there is no curvature, and across a corner it halves as the step doubles.
    const bool is_rough = declared[k] || !(std::abs(wider[k] / hessian(k, k) - 1) < 0.2);
    if (!held_[k]) (is_rough ? stepped : smooth).push_back(k);
  }
  measure_smooth(smooth, hessian);
  measure_stepped(stepped);
  shape_.spread = spread_;
  shape_.level = level_;
  shape_.limits = limits_;
  shape_.stepped = stepped_;
}

/// The last share of a simplex has no coordinate: it falls as all the others' rise. Once it is 0,
/// only their differences count, so one of them is held.
void Peak::find_limits() {
  const Eigen::Index size = scales_.size();
  std::vector<Eigen::Index> shares;
  for (std::size_t term = 0; term < terms_.size(); ++term) {
    if (const Eigen::Index k = terms_[term].coordinate; k >= 0) {
      held_[k] = meets_wall(term) || probe(term, scales_[k] * Eigen::VectorXd::Unit(size, k));
      if (terms_[term].family == std::string_view("dirichlet")) shares.push_back(k);
    } else if (terms_[term].free) {
      Eigen::VectorXd together = Eigen::VectorXd::Zero(size);
      for (const Eigen::Index j : shares) together[j] = 1;
      const auto moving = std::ranges::find_if(shares, [&](Eigen::Index j) { return !held_[j]; });
      if (probe(term, together) && moving != shares.end()) held_[*moving] = true;
      shares.clear();
    }
  }
}

bool Peak::meets_wall(std::size_t term) {
  constexpr double short_step = 1e-3;
  constexpr double plain_slope = 0.05;
  const Eigen::Index k = terms_[term].coordinate;
  Eigen::VectorXd uphill = at_.position;
  uphill[k] += std::copysign(short_step * scales_[k], at_.gradient[k]);
  if (std::abs(at_.gradient[k]) * scales_[k] < plain_slope || objective_.value(uphill) > -infinity)
    return false;
  limits_[term] = objective_.coordinates().constrain(at_.position)[term];
  return true;
}

bool Peak::probe(std::size_t term, const Eigen::VectorXd& direction) {
  const bool forward = is_level(direction);
  const bool backward = is_level(-direction);
  if (forward && backward) append(direction, level_);
  if (forward != backward) limits_[term] = limit_of(term, forward ? direction : -direction);
  return forward || backward;
}

/// Far out, a value rounds to its bound and is impossible, which is no fall.
bool Peak::is_level(const Eigen::VectorXd& direction) {
  constexpr double least_fall = 1e-4;
  constexpr double far_out = 15;
  constexpr int doublings = 6;
  for (int doubling = 0; doubling <= doublings; ++doubling) {
    const Eigen::VectorXd position = at_.position + std::exp2(doubling) * direction;
    const double there = objective_.value(position);
    if (there == -infinity)
      return doubling > 0 ? std::abs(position.dot(direction.normalized())) > far_out
                          : at_.position.dot(direction) > far_out * direction.squaredNorm();
    if (there < at_.height - least_fall) return false;
  }
  return true;
}

double Peak::limit_of(std::size_t term, const Eigen::VectorXd& direction) const {
  constexpr double far = 200;
  const auto value_at = [&](double multiple) {
    const Eigen::VectorXd position = at_.position + multiple * direction;
    return objective_.coordinates().constrain(position)[term];
  };
  const PriorTerm& own = terms_[term];
  const double end = value_at(far);
  const bool rises = end > value_at(-far);
  // The entries of these limit one another.
  const bool is_bound_by_others =
      priors::is_joint(own) && own.family != std::string_view("dirichlet");
  if (is_bound_by_others && std::abs(end - value_at(0)) < 1) return end;
  return rises ? own.upper : own.lower;
}

/// A second Hessian shows how far to trust the first. It has other steps, and is taken a Newton
/// step on: beside a curved ridge, what is left of the slope looks like a little curvature along
/// it.
void Peak::measure_smooth(const std::vector<Eigen::Index>& coordinates,
                          const Eigen::MatrixXd& hessian) {
  constexpr double rounding = 1e-11;
  if (coordinates.empty()) return;
  const Eigen::MatrixXd moves =
      Eigen::MatrixXd::Identity(scales_.size(), scales_.size())(Eigen::indexing::all, coordinates);
  const Eigen::MatrixXd information = -hessian(coordinates, coordinates);
  const Eigen::VectorXd slopes = moves.transpose() * at_.gradient;
  const Eigen::VectorXd onward =
      moves * (definite_inverse(information, units_of(information), plain_curvature) * slopes);
  const Eigen::MatrixXd again = hessian_at(objective_, at_.position + onward, 2);
  add(moves, information, information + again(coordinates, coordinates), slopes, rounding);
}

/// The curvature of the profile over the stepped coordinates, across as many steps as it takes to
/// fall by about 1. Each move carries the smooth coordinates with it, along their ridge.
void Peak::measure_stepped(const std::vector<Eigen::Index>& coordinates) {
  constexpr int doublings = 24;
  constexpr double shortest = 1e-5;
  // One step may fall any distance, but the estimate is no surer than its tread is wide.
  constexpr double most_fall = 4;
  if (coordinates.empty()) return;
  std::vector<Eigen::Index> still = coordinates;
  for (Eigen::Index k = 0; k < scales_.size(); ++k) {
    if (held_[k]) still.push_back(k);
  }
  const Treads treads(objective_, at_.position, still);
  const auto count = std::ssize(coordinates);
  Eigen::MatrixXd moves(scales_.size(), count);
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(count, count);
  for (Eigen::Index j = 0; j < count; ++j) {
    const Eigen::Index k = coordinates[j];
    stepped_.push_back(static_cast<std::size_t>(&objective_.coordinates().term(k) - terms_.data()));
    Eigen::VectorXd move = shortest * scales_[k] * Eigen::VectorXd::Unit(scales_.size(), k);
    for (int doubling = 0; doubling < doublings; ++doubling, move *= 2) {
      const Climb::Foothold above = treads.best_from(at_.position + move);
      const Climb::Foothold below = treads.best_from(at_.position - move);
      const double fall = at_.height - (above.height + below.height) / 2;
      moves.col(j) = (above.position - below.position) / 2;
      information(j, j) = 2 * std::min(fall, most_fall);
      if (fall >= 1 && std::max(above.height, below.height) < at_.height - 1e-4) break;
    }
    for (Eigen::Index i = 0; i < j; ++i) {
      const auto height = [&](double first, double second) {
        return treads.best_from(at_.position + first * moves.col(i) + second * moves.col(j)).height;
      };
      if (std::max(information(i, i), information(j, j)) == 2 * most_fall) continue;
      const double twist = (height(1, -1) + height(-1, 1) - height(1, 1) - height(-1, -1)) / 4;
      information(i, j) = information(j, i) = std::isfinite(twist) ? twist : 0;
    }
  }
  const bool saddle = shape_.saddle;  // So coarse a measure shows none.
  add(moves, information, Eigen::MatrixXd::Zero(count, count), Eigen::VectorXd::Zero(count), 1e-2);
  shape_.saddle = saddle;
}

void Peak::add(const Eigen::MatrixXd& moves, const Eigen::MatrixXd& information,
               const Eigen::MatrixXd& errors, const Eigen::VectorXd& slopes, double least) {
  constexpr double plain_rise = 0.01;
  const Eigen::VectorXd units = units_of(information);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(units.asDiagonal() * information *
                                                             units.asDiagonal());
  for (Eigen::Index j = 0; j < units.size(); ++j) {
    const double curvature = parts.eigenvalues()[j];
    const Eigen::VectorXd axis = units.cwiseProduct(parts.eigenvectors().col(j));
    const Eigen::VectorXd error = errors * axis;
    const double doubt = 4 * std::abs(axis.dot(error)) + units.cwiseProduct(error).norm();
    if (curvature > least + std::min(doubt, plain_curvature)) {
      append(moves * axis / std::sqrt(curvature), spread_);
      shape_.shortfall += std::pow(slopes.dot(axis), 2) / curvature / 2;
    } else {
      append(moves * axis, level_);
      shape_.saddle = shape_.saddle || curvature < -plain_rise;
    }
  }
}

void Peak::append(const Eigen::VectorXd& move, std::vector<double>& directions) const {
  const double share = 1e-5 / move.cwiseQuotient(scales_).lpNorm<Eigen::Infinity>();
  const Eigen::VectorXd ahead = at_.position + share * move;
  const Eigen::VectorXd behind = at_.position - share * move;
  const std::vector<double> above = objective_.coordinates().constrain(ahead);
  const std::vector<double> below = objective_.coordinates().constrain(behind);
  for (std::size_t k = 0; k < above.size(); ++k)
    directions.push_back((above[k] - below[k]) / (2 * share));
}

}  // namespace plait
