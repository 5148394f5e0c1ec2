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
  of_inputs.clear(inputs);
  if (step > 0) of_inputs.take_transpose_of(of_states, states, states);
  for (std::size_t last = states; last < inputs; ++last) {
    const double* const gains = factors.gains().of(step, last - states);
    double* const own = of_inputs[last];
    for (std::size_t i = 0; i < last; ++i) add_multiple(own, -gains[i], of_inputs[i], last);
    for (std::size_t i = 0; i < last; ++i) of_inputs[i][last] = own[i];
    own[last] = factors.variances(step)[last - states] - dot(gains, own, last);
  }
  const Entries slopes = expansion.slopes(step);
  of_states_with_inputs_.clear(states);
  std::size_t k = 0;
  for (const auto& [row, column] : course_.move(step).slopes)
    add_multiple(of_states_with_inputs_[row], slopes[k++], of_inputs[column], inputs);
  of_inputs_with_states.take_transpose_of(of_states_with_inputs_, inputs, states);
  of_states.clear(states);
  k = 0;
  for (const auto& [row, column] : course_.move(step).slopes)
    add_multiple(of_states[row], slopes[k++], of_inputs_with_states[column], states);
}

}  // namespace plait::gaussian
