#include "covariances.hpp"

namespace plait::gaussian {

Covariances::Covariances(const Course& course) : course_(course) {
  const std::size_t narrow = in_fours(course.states());
  const std::size_t wide = in_fours(course.most_inputs());
  room_.resize((narrow + wide) * (narrow + wide));
  of_inputs = {room_.data(), wide};
  of_inputs_with_states = {of_inputs[wide], narrow};
  of_states = {of_inputs_with_states[wide], narrow};
  of_states_with_inputs_ = {of_states[narrow], wide};
}

void Covariances::advance(const Expansion& expansion, const Factors& factors, std::size_t step) {
  const std::size_t states = course_.states();
  const std::size_t inputs = course_.inputs(step);
  if (step == 0) of_states.clear(states);
  for (std::size_t i = 0; i < states; ++i) {
    for (std::size_t j = 0; j < states; j += 4)
      four_at(of_inputs[i] + j) = four_at(of_states[i] + j);
  }
  for (std::size_t last = states; last < inputs; ++last) {
    const double* const gains = factors.gains().of(step, last - states);
    double* const own = of_inputs[last];
    sum_rows(own, last, last, [&](std::size_t i) { return ScaledRow{-gains[i], of_inputs[i]}; });
    for (std::size_t i = 0; i < last; ++i) of_inputs[i][last] = own[i];
    own[last] = factors.variances(step)[last - states] - dot(gains, own, last);
  }
  const Entries slopes = expansion.slopes(step);
  const SortedSlopes& rows = course_.by_state(step);
  for (std::size_t i = 0; i < states; ++i)
    write_product(of_states_with_inputs_[i], rows[i], slopes, of_inputs, inputs);
  of_inputs_with_states.take_padded_transpose_of(of_states_with_inputs_, inputs, states);
  for (std::size_t i = 0; i < states; ++i)
    write_product(of_states[i], rows[i], slopes, of_inputs_with_states, states);
}

}  // namespace plait::gaussian
