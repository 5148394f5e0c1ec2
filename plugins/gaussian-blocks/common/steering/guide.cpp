#include "guide.hpp"

#include <numeric>

#include "../approximation/approximation.hpp"
#include "linear_map.hpp"
#include "plait/math/constants.hpp"
#include "plait/toolkit/filtering/diffuse_start.hpp"

namespace plait::gaussian {
namespace {

/// NaN gives a bound too.
Pack within(const Pack& x, double bound) { return min(max(x, Pack(-bound)), Pack(bound)); }

bool is_all_finite(const std::vector<double>& values) {
  return std::isfinite(std::reduce(values.begin(), values.end()));
}

}  // namespace

Guide::Rule::Rule(std::size_t states, Move move)
    : offsets(centre + states),
      units(offsets + move.noises),
      gains(units + move.noises),
      roots(gains + LinearMap::size(move.noises, states)),
      size(roots + LinearMap::size(move.noises, move.normals)) {}

Guide::Guide(const Approximation& approximation)
    : size_(approximation.course().states()),
      initial_{approximation.course().noises(0), approximation.course().move(0).normals},
      transition_{approximation.course().noises(1), approximation.course().move(1).normals},
      first_rule_(size_, initial_),
      later_rule_(size_, transition_),
      message_size_(2 * size_ + LinearMap::size(size_, size_)),
      diffuse_(diffuse_noises_of(approximation.model().model())),
      first_steps_{0} {
  for (const Row& row : approximation.model().rows())
    first_steps_.push_back(approximation.course().last_step(row.index) + 1);
  rules_.resize(place(first_steps_.back()));
  messages_.resize(approximation.model().rows().size() * message_size_);
  is_distrusted_.resize(approximation.model().rows().size());
  const std::size_t inputs = approximation.course().most_inputs();
  scratch_.resize(inputs * in_fours(inputs + 1));
  clear();
}

void Guide::clear() {
  is_positive_.assign(size_, false);
  std::ranges::fill(rules_, 0);
  std::ranges::fill(messages_, 0);
  for (std::size_t step = 0; step < first_steps_.back(); ++step) {
    double* const own = &rules_[place(step)];
    const std::size_t normals = move(step).normals;
    for (std::size_t j = 0; j < normals; ++j)
      own[rule(step).units + j] = LinearMap{own + rule(step).roots, normals}(j, j) = 1;
  }
  rules_[0] = log_root_two_pi * static_cast<double>(diffuse_.size());
}

bool Guide::follow(Approximation& approximation) {
  const Path* const scales =
      approximation.course().has_counts() ? &approximation.scales() : nullptr;
  const bool may_bend = scales == nullptr && !approximation.course().is_linear();
  is_positive_.assign(size_, may_bend);
  for (std::size_t step = 0; may_bend && step < first_steps_.back(); ++step) {
    for (std::size_t i = 0; i < size_; ++i) {
      if (approximation.path().state(step)[i] < 0) is_positive_[i] = false;
    }
  }
  for (std::size_t step = 0; step < first_steps_.back(); ++step)
    follow_step(approximation, scales, step);
  rules_[0] += log_root_two_pi * static_cast<double>(diffuse_.size());
  for (std::size_t row = 0; row + 1 < first_steps_.size(); ++row) follow_row(approximation, row);
  if (is_all_finite(rules_) && is_all_finite(messages_)) return true;
  clear();
  return false;
}

/// The factors give each noise's law from the noises before it. Those are substituted here, and a
/// draw that is only tilted is taken at its mean.
void Guide::follow_step(const Approximation& approximation, const Path* scales, std::size_t step) {
  const auto [noises, normals] = move(step);
  const Rule& parts = rule(step);
  double* const own = &rules_[place(step)];
  const LinearMap gains = {own + parts.gains, size_};
  const LinearMap roots = {own + parts.roots, normals};
  const Path& path = approximation.path();
  std::copy_n(path.inputs(step), size_, own + parts.centre);
  own[parts.log_scale] = 0;
  const bool is_tilted = !is_distrusted_[approximation.course().rows_of(step).first];
  // Each row has a shift, the gains and the roots.
  const Rows laws = {scratch_.data(), in_fours(1 + size_ + normals)};
  laws.clear(noises);
  for (std::size_t j = 0; j < noises; ++j) {
    const double* const leans = approximation.factors().gains().of(step, j);
    double* const law = laws[j];
    law[0] = approximation.rule().noise(step)[j];
    for (std::size_t i = 0; i < size_; ++i) law[1 + i] = -leans[i];
    for (std::size_t k = 0; k < j; ++k) {
      if (leans[size_ + k] != 0)
        add_multiple(law, -leans[size_ + k], laws[k], 1 + size_ + std::min(k + 1, normals));
    }
    if (j < normals) {
      law[1 + size_ + j] = std::sqrt(approximation.factors().variances(step)[j]);
      own[parts.log_scale] += std::log(law[1 + size_ + j]);
      own[parts.units + j] = 1;
    } else {
      const double sd = scales->noise(step)[j];
      own[parts.units + j] = is_tilted && sd > 1e-100 ? 1 / sd : 0;
    }
    own[parts.offsets + j] = path.noise(step)[j] + law[0];
    for (std::size_t i = 0; i < size_; ++i) gains(j, i) = law[1 + i];
    for (std::size_t k = 0; k < normals; ++k) roots(j, k) = law[1 + size_ + k];
  }
}

void Guide::follow_row(const Approximation& approximation, std::size_t row) {
  double* const own = &messages_[row * message_size_];
  std::copy_n(approximation.path().state(first_steps_[row + 1] - 1), size_, own);
  const Rows curvature = {scratch_.data(), in_fours(size_)};
  approximation.future(row, own + size_, curvature);
  const LinearMap halved = {own + 2 * size_, size_};
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j <= i; ++j) halved(i, j) = -curvature[i][j] * (i == j ? 0.5 : 1);
  }
}

/// A state that is never negative mostly changes by factors, and its law is then nearer to normal
/// on about the scale of its square root. To first order the scale makes no difference.
ConstBlock Guide::deviations(const double* centre, const ConstBlock& states) const {
  thread_local Buffer<> room;
  const Block found = room.block(size_, states.count);
  for (std::size_t i = 0; i < size_; ++i) {
    const double mean = centre[i];
    const double bend = is_positive_[i] && mean > 1e-100 ? 0.25 / mean : 0;
    for_packs(states.count, [=, from = states[i], to = found[i]](std::size_t first) {
      const Pack change = load(from + first) - mean;
      store(to + first, bend == 0 ? change : change / max(1.0 + bend * change, Pack(0.75)));
    });
  }
  return found;
}

void Guide::steer(std::size_t step, const ConstBlock& previous, const ConstBlock& scores,
                  const Block& controls, double* log_weights) const {
  // Far from the path a linear rule could drive a state to where the model's arithmetic fails.
  constexpr double widest_correction = 6;
  const std::size_t noises = move(step).noises;
  const std::size_t normals = move(step).normals;
  const Rule& parts = rule(step);
  const double* const own = &rules_[place(step)];
  const ConstLinearMap gains = {own + parts.gains, size_};
  const ConstLinearMap roots = {own + parts.roots, normals};
  const ConstBlock strayed = step == 0 ? ConstBlock() : deviations(own + parts.centre, previous);
  for_packs(controls.count, [&](std::size_t first) {
    for (std::size_t band = 0; band < noises; band += LinearMap::band) {
      LinearMap::Sums sums;
      sums.fill(0.0);
      gains.add(band, strayed, strayed.components, first, sums);
      for (Pack& sum : sums) sum = within(sum, widest_correction);
      roots.add(band, scores, std::min(normals, band + LinearMap::band), first, sums);
      for (std::size_t k = 0; k < LinearMap::band && band + k < noises; ++k) {
        store(controls[band + k] + first,
              (sums[k] + own[parts.offsets + band + k]) * own[parts.units + band + k]);
      }
    }
    Pack squares(0.0);
    for (std::size_t j = 0; j < normals; ++j)
      squares += square(load(scores[j] + first)) - square(load(controls[j] + first));
    store(log_weights + first, load(log_weights + first) + squares * 0.5 + own[parts.log_scale]);
  });
  for (const std::size_t j : step == 0 ? diffuse_ : View<const std::size_t>()) {
    for_packs(controls.count, [&](std::size_t first) {
      store(log_weights + first,
            load(log_weights + first) + square(load(controls[j] + first)) * 0.5);
    });
  }
}

void Guide::look_ahead(const Row& row, const ConstBlock& states, double* messages) const {
  // Where the approximation says that all is lost it is least to be trusted.
  const double bound = 60 + 4 * static_cast<double>(size_);
  constexpr double muted_bound = 3;
  const bool is_muted = is_distrusted_[row.index];
  const double* const own = &messages_[row.index * message_size_];
  const ConstLinearMap halved = {own + 2 * size_, size_};
  const ConstBlock strayed = deviations(own, states);
  for_packs(states.count, [&](std::size_t first) {
    Pack message(0.0);
    for (std::size_t band = 0; band < size_; band += LinearMap::band) {
      LinearMap::Sums sums;
      sums.fill(0.0);
      halved.add(band, strayed, std::min(size_, band + LinearMap::band), first, sums);
      for (std::size_t k = 0; k < LinearMap::band && band + k < size_; ++k)
        message += (sums[k] + own[size_ + band + k]) * load(strayed[band + k] + first);
    }
    message = within(message, bound);
    store(messages + first, is_muted ? message / (1.0 + abs(message) / muted_bound) : message);
  });
}

}  // namespace plait::gaussian
