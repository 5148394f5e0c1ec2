#include "plait/toolkit/modelling/simulation.hpp"

#include "plait/toolkit/bound_model.hpp"

namespace plait {

Simulation simulate(const Problem& problem, View<const double> parameters, Random& random,
                    View<const double> before) {
  BoundModel model(problem);
  const auto* const simulator = model.capability<ObservationSimulator>();
  if (simulator == nullptr) {
    throw InputError(std::string("model: \"") + problem.model_name +
                     "\" lacks the capability observation-simulator, so it cannot simulate data.");
  }
  if (!model.bind(parameters))
    throw InputError("parameters: the model finds these values impossible.");
  const std::size_t width = model.model().info().observations.size();
  Simulation result = {std::vector<double>(model.path_size()),
                       std::vector<double>(model.rows().size() * width)};
  Buffer<> previous_buffer;
  Buffer<> state_buffer;
  Buffer<> noise_buffer;
  Block previous = previous_buffer.block(model.dimension(), 1);
  Block state = state_buffer.block(model.dimension(), 1);
  if (!before.empty()) set_particle(previous, 0, before.data());
  for (const Row& row : model.rows()) {
    const std::size_t place = row.index - model.rows()[0].index;
    const Block noise = noise_buffer.block(model.noise(row), 1);
    for (std::size_t k = 0; k < noise.components; ++k) noise[k][0] = random.normal();
    model.move(row, previous, noise, state);
    double* const drawn = &result.states[place * model.dimension()];
    double* const y = &result.observations[place * width];
    get_particle(state, 0, drawn);
    simulator->simulate_observation(model.parameters().data, row, drawn, random, y);
    if (std::any_of(y, y + width, is_fault)) model.fault("simulate_observation", row, state);
    std::swap(previous, state);
  }
  return result;
}

}  // namespace plait
