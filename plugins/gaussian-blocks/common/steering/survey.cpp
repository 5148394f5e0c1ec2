#include "survey.hpp"

#include <cmath>
#include <numbers>

namespace plait::gaussian {

Survey::Survey(const Course& course, const NoiseForm& form, View<const Row> rows)
    : evaluator_(form.evaluator(rows)),
      covariances_(course),
      size_(course.states()),
      rows_(rows.size()) {
  for (const NoiseForm::Entry& entry : course.shape().observation.slopes)
    observed_.push_back(entry.column);
}

void Survey::find_directions(const Approximation& fit) {
  evaluator_->bind(fit.model().parameters().data);
  directions_ = rooms_[0].block(observed_.size() * size_, rows_);
  for (std::size_t step = 0; step < fit.course().steps(); ++step) {
    covariances_.advance(fit.expansion(), fit.factors(), step);
    const Range rows = fit.course().rows_of(step);
    for (std::size_t row = rows.first; row < rows.end; ++row)
      write_root(covariances_.of_states, row);
  }
}

/// Cholesky's method, which passes over a state that the earlier ones determine.
void Survey::write_root(const Rows& covariance, std::size_t row) {
  const auto root = [&](std::size_t i, std::size_t k) -> double& {
    return directions_[k * size_ + observed_[i]][row];
  };
  for (std::size_t k = 0; k < observed_.size(); ++k) {
    for (std::size_t i = k; i < observed_.size(); ++i) {
      double rest = covariance[observed_[i]][observed_[k]];
      const double least = 1e-10 * std::abs(rest);
      for (std::size_t j = 0; j < k; ++j) rest -= root(i, j) * root(k, j);
      if (i == k) root(k, k) = rest > least ? std::sqrt(rest) : 0;
      if (i > k) root(i, k) = root(k, k) > 0 ? rest / root(k, k) : 0;
    }
  }
}

Block Survey::look_along(const Approximation& fit, std::size_t k, double reach) {
  const Expansion::Piece& piece = fit.expansion().observation();
  const Block along = direction(directions_, k);
  const Block found = rooms_[1].block(findings, rows_);
  const Block moved = rooms_[2].block(size_, rows_);
  for (const Finding side : {ahead, behind}) {
    for (std::size_t j = 0; j < size_; ++j) {
      for (std::size_t row = 0; row < padded(rows_); ++row)
        moved[j][row] = piece.inputs[j][row] + (side == ahead ? reach : -reach) * along[j][row];
    }
    evaluator_->evaluate(NoiseForm::Part::observation, NoiseForm::Output::values, 0, moved,
                         {found[side], 1, rows_, found.stride});
    for (std::size_t row = 0; row < rows_; ++row)
      found[side][row] -= fit.expansion().log_density(row);
  }
  std::fill(found[slope], found[ahead], 0.0);
  std::size_t entry = 0;
  for (const std::size_t state : observed_) {
    for (std::size_t row = 0; row < rows_; ++row)
      found[slope][row] += piece.slopes[entry][row] * along[state][row];
    ++entry;
  }
  entry = 0;
  const double sign = fit.expansion().kind() == Curvature::observed ? -1 : 1;
  for (const auto& [i, j] : piece.pattern.curvatures) {
    const double factor = i == j ? sign : 2 * sign;
    for (std::size_t row = 0; row < rows_; ++row)
      found[curvature][row] +=
          factor * piece.curvatures[entry][row] * along[i][row] * along[j][row];
    ++entry;
  }
  return found;
}

double Survey::weight_variance(const Approximation& fit) {
  // Gauss-Hermite quadrature on three points, of which the middle one gives 0.
  constexpr double reach = std::numbers::sqrt3;
  double sum = 0;
  for (std::size_t k = 0; k < observed_.size(); ++k) {
    const Block found = look_along(fit, k, reach);
    for (std::size_t row = 0; row < rows_; ++row) {
      const double rise = reach * found[slope][row];
      const double fall = reach * reach * found[curvature][row] / 2;
      const double first = found[ahead][row] - rise + fall;
      const double second = found[behind][row] + rise + fall;
      sum += (first * first + second * second) / 6;
    }
  }
  return sum;
}

std::vector<ConstBlock> Survey::blurs() {
  const Block all = rooms_[3].block(directions_.components, rows_);
  const double reach = std::sqrt(static_cast<double>(observed_.size()));
  std::transform(directions_[0], directions_[all.components], all[0],
                 [=](double offset) { return reach * offset; });
  std::vector<ConstBlock> each;
  each.reserve(observed_.size());
  for (std::size_t k = 0; k < observed_.size(); ++k) each.emplace_back(direction(all, k));
  return each;
}

bool Survey::flatten(const Approximation& fit, double excess, View<double> shares) {
  std::vector<bool> is_heavy(rows_);
  for (std::size_t k = 0; k < observed_.size(); ++k) {
    const Block found = look_along(fit, k, Tail::reach);
    for (std::size_t row = 0; row < rows_; ++row) {
      const Tail tail = {found[slope][row], found[curvature][row]};
      if (tail.matters() && tail.excess(found[ahead][row], found[behind][row]) > excess)
        is_heavy[row] = true;
    }
  }
  for (std::size_t row = 0; row < rows_; ++row) shares[row] /= is_heavy[row] ? 2 : 1;
  return std::ranges::count(is_heavy, true) > 0;
}

}  // namespace plait::gaussian
