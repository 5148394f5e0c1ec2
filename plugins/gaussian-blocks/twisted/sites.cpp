#include "sites.hpp"

#include <cmath>
#include <numeric>

#include "../common/approximation/approximation.hpp"
#include "plait/math/constants.hpp"

namespace plait::gaussian {

Sites::Sites(const Problem& problem)
    : size_(problem.model->info().states.size()),
      width_(1 + size_ +
             std::max(problem.model->info().initial_noise, problem.model->info().transition_noise)),
      stride_(1 + size_ * (3 + 2 * size_ + width_)),
      values_(problem.data->rows.size() * stride_) {}

bool Sites::follow(const Approximation& approximation) {
  const Course& course = approximation.course();
  scratch_.resize((size_ + course.most_inputs()) * in_fours(width_));
  double sum = log_root_two_pi * static_cast<double>(course.diffuse_noises());
  for (const Row& row : approximation.model().rows()) {
    take_stand_ins(approximation, row.index);
    sum += take_move(approximation, row.index);
    *(*this)[row.index].log_constant = sum;
  }
  return std::isfinite(std::reduce(values_.begin(), values_.end()));
}

void Sites::take_stand_ins(const Approximation& approximation, std::size_t row) {
  const Site<double> site = (*this)[row];
  std::copy_n(approximation.path().state(approximation.course().last_step(row)), size_,
              site.centre);
  approximation.future(row, site.future.slope, {site.future.curvature, size_});
  std::fill(site.observation.slope, site.future.slope, 0.0);
  approximation.expansion().add_curvature_of(row, 1, {site.observation.curvature, size_});
  const Expansion::Piece& piece = approximation.expansion().observation();
  std::size_t k = 0;
  for (const NoiseForm::Entry& entry : piece.pattern.slopes)
    site.observation.slope[entry.column] = piece.slopes[k++][row];
}

/// Carries each input's distance from the path through the row's steps, as a linear function of
/// the earlier state's and of the standard noises. Returns the log of the row's constant.
double Sites::take_move(const Approximation& approximation, std::size_t row) {
  const Course& course = approximation.course();
  const Rows after = {scratch_.data(), in_fours(width_)};
  const Rows inputs = {after[size_], after.stride};
  inputs.clear(size_);
  for (std::size_t i = 0; row > 0 && i < size_; ++i) inputs[i][1 + i] = 1;
  std::size_t used = 1 + size_;
  double twice_log = 0;
  for (std::size_t step = row == 0 ? 0 : course.last_step(row - 1) + 1;
       step <= course.last_step(row); ++step) {
    for (std::size_t j = 0; j < course.noises(step); ++j) {
      const double* const gains = approximation.factors().gains().of(step, j);
      const double variance = approximation.factors().variances(step)[j];
      const double shift = approximation.rule().noise(step)[j];
      const double noise = approximation.path().noise(step)[j];
      double* const own = inputs[size_ + j];
      std::fill_n(own, inputs.stride, 0.0);
      sum_rows(own, used, size_ + j,
               [&](std::size_t i) { return ScaledRow{-gains[i], inputs[i]}; });
      own[0] += shift;
      own[used++] = std::sqrt(variance);
      twice_log +=
          std::log(variance) + shift * shift / variance - course.precision(step, j) * noise * noise;
    }
    for (std::size_t i = 0; i < size_; ++i) {
      write_product(after[i], course.by_state(step)[i], approximation.expansion().slopes(step),
                    inputs, width_);
    }
    std::copy(after[0], after[size_], inputs[0]);
  }
  const Site<double> site = (*this)[row];
  for (std::size_t i = 0; i < size_; ++i) {
    std::copy_n(inputs[i], width_, site.move + i * width_);
    site.move[i * width_] +=
        site.centre[i] - (row == 0 ? 0 : dot(inputs[i] + 1, (*this)[row - 1].centre, size_));
  }
  return twice_log / 2;
}

void Sites::clear(const BoundModel& model) {
  std::ranges::fill(values_, 0);
  scratch_.resize(std::max(scratch_.size(), size_ * width_));
  double* const law = scratch_.data();
  for (const Row& row : model.rows()) {
    std::fill_n(law, size_ * width_, 0.0);
    model.capability<LinearDynamics>()->dynamics(model.parameters().data, row,
                                                 {law, law + size_, law + size_ + size_ * size_});
    Rows{(*this)[row.index].move, width_}.take_transpose_of({law, size_}, size_, width_);
  }
}

}  // namespace plait::gaussian
