#include "panel/shear.hpp"

#include <Eigen/Cholesky>

namespace plait::panel {

Shear::Shear(const PanelState& state, std::vector<std::size_t> leaders)
    : prior_(state.prior),
      unit_groups_(state.units[0].own_terms.size()),
      leaders_(std::move(leaders)),
      groups_(state.prior.dimension()),
      centre_(leaders_.size()),
      means_(groups_.size()),
      squares_(groups_.size()),
      products_(groups_.size() * leaders_.size()) {
  // Every unit lists its terms in the same order, though it may have fixed some.
  std::size_t groups = unit_groups_;
  for (std::size_t unit = 0; unit < state.units.size(); ++unit) {
    const View<const std::size_t> terms = state.units[unit].own_terms;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      for (const std::size_t coordinate : coordinates_of(state.prior, terms.slice(k, 1)))
        groups_[followers_.emplace_back(coordinate)] = k;
    }
  }
  for (const std::size_t coordinate : state.units.common_coordinates()) {
    if (std::ranges::count(leaders_, coordinate) == 0)
      groups_[followers_.emplace_back(coordinate)] = groups++;
  }
  slopes_.resize(groups * leaders_.size());
}

void Shear::shift(View<const double> position, double sign,
                  const std::vector<std::size_t>& coordinates, View<double> values) const {
  for (std::size_t j = 0; j < leaders_.size(); ++j) {
    const double offset = sign * (position[leaders_[j]] - centre_[j]);
    for (std::size_t k = 0; k < coordinates.size(); ++k)
      values[k] += slopes_[groups_[coordinates[k]] * leaders_.size() + j] * offset;
  }
}

void Shear::carry(View<const double> from, View<double> to) const {
  std::vector<double> values = gather(followers_, to);
  shift(from, -1, followers_, values);
  shift(to, 1, followers_, values);
  scatter(followers_, values, to);
}

void Shear::learn(const Step& step, View<const double> position) {
  const std::size_t quarter = step.warmup / 4;
  if (leaders_.empty() || step.iteration < quarter || step.iteration >= 3 * quarter) return;
  ++count_;
  std::vector<double> gaps = gather(leaders_, position);
  for (std::size_t j = 0; j < gaps.size(); ++j) gaps[j] -= means_[leaders_[j]];
  for (std::size_t k = 0; k < means_.size(); ++k) {
    const double before = position[k] - means_[k];
    means_[k] += before / count_;
    const double after = position[k] - means_[k];
    squares_[k] += before * after;
    for (std::size_t j = 0; j < gaps.size(); ++j) products_[k * gaps.size() + j] += gaps[j] * after;
  }
  if ((step.iteration + 1) % quarter != 0) return;
  if (count_ >= 20.0 * static_cast<double>(leaders_.size() + 1)) fit(position);
  count_ = 0;
  for (std::vector<double>* sums : {&means_, &squares_, &products_}) std::ranges::fill(*sums, 0);
}

/// A unit counts by its precision, which is what a wrong shift costs it.
void Shear::fit(View<const double> position) {
  const auto size = static_cast<Eigen::Index>(leaders_.size());
  const auto products = Eigen::MatrixXd::Map(products_.data(), size, std::ssize(means_));
  Eigen::MatrixXd covariance = products(Eigen::indexing::all, leaders_);
  covariance.diagonal() *= 1.001;
  const Eigen::LLT<Eigen::MatrixXd> factors(covariance);
  if (factors.info() != Eigen::Success) return;
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(size, std::ssize(slopes_) / size);
  Eigen::VectorXd weights = Eigen::VectorXd::Constant(sums.cols(), 1e-300);
  for (const std::size_t k : followers_) {
    if (!(squares_[k] > 0)) continue;
    const auto group = static_cast<Eigen::Index>(groups_[k]);
    sums.col(group) += products.col(static_cast<Eigen::Index>(k)) / squares_[k];
    weights[group] += 1 / squares_[k];
  }
  const Eigen::MatrixXd slopes = factors.solve(sums) * weights.cwiseInverse().asDiagonal();
  if (!slopes.allFinite()) return;
  Eigen::MatrixXd::Map(slopes_.data(), size, sums.cols()) = slopes;
  centre_ = gather(leaders_, means_);
  // A hyperparameter must follow only as the units do. If it sets their spread, which no shift
  // changes, its own slope would have every step rejected.
  for (std::size_t first = unit_groups_ * leaders_.size(); first < slopes_.size();
       first += leaders_.size()) {
    const std::vector<double> before = slopes_;
    const double cost = cost_in_prior(position);
    std::fill_n(&slopes_[first], leaders_.size(), 0);
    if (cost < cost_in_prior(position)) slopes_ = before;
  }
}

/// What the log of the prior loses in a step of one deviation each way in each leader.
double Shear::cost_in_prior(View<const double> position) const {
  Point point(prior_);
  double cost = 0;
  for (const std::size_t leader : leaders_) {
    for (const double sign : {-1.0, 1.0}) {
      point.position.assign(position.begin(), position.end());
      point.position[leader] += sign * std::sqrt(squares_[leader] / count_);
      carry(position, point.position);
      point.constrain(prior_);
      cost -= point.log_prior;
    }
  }
  return cost;
}

void Shear::checkpoint(Archive& archive) {
  exchange(archive, "centre", View<double>(centre_));
  exchange(archive, "slopes", View<double>(slopes_));
  exchange(archive, "count", count_);
  exchange(archive, "means", View<double>(means_));
  exchange(archive, "squares", View<double>(squares_));
  exchange(archive, "products", View<double>(products_));
}

}  // namespace plait::panel
