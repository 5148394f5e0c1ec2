#include "execution/interpreter.hpp"

#include <numeric>

#include "checking/declarations.hpp"
#include "execution/data_checks.hpp"
#include "execution/missing_covariates.hpp"
#include "graph/forms.hpp"
#include "plait/abi/draft/divisible_blocks.hpp"
#include "plait/toolkit/buffers.hpp"
#include "plait/toolkit/modelling/count_bound.hpp"

namespace plait::equations {
namespace {

const Program& program_for(const Routine& routine, const Parameters& parameters) {
  return parameters.stride == 0 ? routine.with_shared_parameters : routine.with_own_parameters;
}

bool is_count(const Observation& observation) {
  return std::ranges::all_of(observation.draws, [](Term draw) { return gives_counts(draw); });
}

bool observes_counter(const CheckedModel& model) {
  return std::ranges::any_of(model.observations, [&](const Observation& observation) {
    return std::ranges::any_of(reachable(observation.draws),
                               [&](Term term) { return model.is_counter(term); });
  });
}

/// The most that a floor may add to the probability of an observation.
double highest_floor(const Observation& observation) {
  double highest = 0;
  for (const Term draw : observation.draws) {
    if (draw->law != Law::compound || draw[1]->law != Law::floored) continue;
    const Term floor = draw[1][1];
    highest = std::max(highest, floor.is(Op::constant) ? floor->number : infinity);
  }
  return highest;
}

/// A call that reads the states of one row, and no others.
Invocation on_row(const Parameters& parameters, const Row& row, const ConstBlock& states,
                  const Block& outputs) {
  return {parameters, row, Schedule::at(row), {}, states, {}, {}, outputs};
}

Block one_component(double* values, std::size_t count) { return {values, 1, count, padded(count)}; }

}  // namespace

Interpreter::Interpreter(std::unique_ptr<const LoadedModel> model, Context& context)
    : model_(std::move(model)),
      compiled_(model_->compiled),
      surroundings_{
          model_->source, {model_->checked, context}, model_->checked.observations.size()},
      schedule_(*model_, context.problem().data->rows, surroundings_.covariates.time_rounding()),
      obstacles_(model_->analysed.obstacles) {
  if (model_->graph.has_systems() && !schedule_.rows().empty()) compiled_.compile_transition();
  check_data(*model_, surroundings_, schedule_, context);
  if (context.problem().data->columns.size() == surroundings_.observations)
    check_missing_covariates(*model_, surroundings_, schedule_);
  find_obstacles_in_data();
  describe_model();
}

Interpreter::Interpreter(const Interpreter& original, View<const Row> rows)
    : model_(original.model_),
      compiled_(model_->compiled),
      surroundings_{model_->source, original.surroundings_.covariates.reading(rows),
                    original.surroundings_.observations},
      schedule_(original.schedule_),
      obstacles_(original.obstacles_) {
  describe_model();
}

void Interpreter::find_obstacles_in_data() {
  const Source& source = model_->source;
  const Span cut = schedule_.first_cut();
  if (!schedule_.has_noise_for_all()) {
    obstacles_.try_emplace(LinearDynamics::id,
                           source.cite(model_->checked.step > 0 ? model_->checked.step_text : cut,
                                       "a gap in these data takes more than " +
                                           std::to_string(Schedule::most_noise) + " normal draws"));
  }
  for (const char* capability : {TransitionDensity::id, PathDensity::id, InverseTransition::id}) {
    if (schedule_.has_replicates())
      obstacles_.try_emplace(capability, "replicates in these data share their states");
    if (cut.empty()) continue;
    obstacles_.try_emplace(capability, source.cite(cut,
                                                   "the states at this time, between two rows, "
                                                   "would have to be integrated out"));
  }
}

void Interpreter::describe_model() {
  const CheckedModel& checked = model_->checked;
  for (const DeclaredParameter& each : checked.parameters) {
    parameters_.push_back(
        {each.name.c_str(), each.lower, each.upper, each.prior.c_str(), each.size, each.simplex});
  }
  prior_only_ = prior_only_parameters(checked);
  for (const std::string& name : checked.states) state_names_.push_back(name.c_str());
  for (const Observation& each : checked.observations)
    observation_names_.push_back(each.name.c_str());
  for (const std::string& name : checked.covariates) covariate_names_.push_back(name.c_str());
  info_ = {.parameters = parameters_,
           .states = state_names_,
           .observations = observation_names_,
           .initial_noise = schedule_.initial_noise().size(),
           .transition_noise = schedule_.transition_noise().size(),
           .derived = compiled_.derive.outputs.size() - 1};
  for (const Quantities* quantities : {&checked.of_parameters, &checked.of_states}) {
    for (const std::string& name : quantities->names) quantity_names_.push_back(name.c_str());
  }
  const View<const char* const> names = quantity_names_;
  const std::size_t constant = checked.of_parameters.names.size();
  reported_ = {checked.hidden, names.slice(0, constant),
               names.slice(constant, names.size() - constant)};
  const Terms& normals = model_->analysed.initial.simulator.normal_draws;
  for (std::size_t k = 0; k < normals.size(); ++k) {
    if (normals[k]->law == Law::flat) diffuse_noises_.push_back(k);
  }
}

const void* Interpreter::extension(const char* wanted) const noexcept {
  const std::string_view name = wanted;
  const CheckedModel& checked = model_->checked;
  if (name == DivisibleBlocks::id) return DivisibleBlocks::promise();
  if (name == CensoredObservations::id) return static_cast<const CensoredObservations*>(this);
  if (name == CountsBetweenRows::id && observes_counter(checked))
    return static_cast<const CountsBetweenRows*>(this);
  if (name == ObservationBound::id && std::ranges::all_of(checked.observations, is_count))
    return static_cast<const ObservationBound*>(this);
  if (name == NoNoise::id && info_.initial_noise + info_.transition_noise == 0)
    return static_cast<const NoNoise*>(this);
  if (name == Reporting::id && (checked.hidden > 0 || !quantity_names_.empty()))
    return static_cast<const Reporting*>(this);
  const auto reads_past = [](const RowInput& input) {
    return input.source <= RowInput::Source::observation;
  };
  if (name == ObservationDriven::id && std::ranges::any_of(checked.row_inputs, reads_past))
    return static_cast<const ObservationDriven*>(this);
  if (name == DiffuseStart::id && !diffuse_noises_.empty())
    return static_cast<const DiffuseStart*>(this);
  if (name == PriorOnlyParameters::id && !prior_only_.empty())
    return static_cast<const PriorOnlyParameters*>(this);
  if (const void* made = on_demand_.ask(wanted).extension) return made;
  return obstacle(wanted) == nullptr ? Implements::extension(wanted) : nullptr;
}

double Interpreter::observation_bound(const Row& row) const {
  const auto mixes_poissons = [](Term draw) {
    return draw->law == Law::poisson || draw->law == Law::negative_binomial;
  };
  const std::vector<Observation>& observations = model_->checked.observations;
  double bound = 0;
  for (std::size_t k = 0; k < observations.size(); ++k) {
    const bool is_plain = observations[k].is_dropped.is(0.0) && observations[k].censoring.is(0.0);
    if (is_plain && std::ranges::all_of(observations[k].draws, mixes_poissons))
      bound += poisson_mixture_bound(row.y[k]);
    else
      bound += std::log1p(highest_floor(observations[k]));
  }
  return bound;
}

const char* Interpreter::obstacle(const char* capability) const {
  const auto found = obstacles_.find(std::string_view(capability));
  return found == obstacles_.end() ? on_demand_.ask(capability).obstacle : found->second.c_str();
}

bool Interpreter::derive(View<double> values) const {
  const double* const derived = run_shared(compiled_.derive, surroundings_, values.data(), {}, {});
  std::copy_n(derived, info_.derived, values.begin() + model_->checked.parameter_values());
  return derived[info_.derived] != 0;
}

void Interpreter::report_parameters(const double* parameters, double* values) const {
  std::copy_n(run_shared(compiled_.of_parameters, surroundings_, parameters, {}, {}),
              reported_.of_parameters.size(), values);
}

void Interpreter::report_states(const Parameters& parameters, const Row& row,
                                const ConstBlock& states, const Block& values) const {
  run(program_for(compiled_.of_states, parameters), surroundings_,
      on_row(parameters, row, states, values.slice(0, states.count)));
}

const double* Interpreter::dropped_on(const Row& row) const {
  const std::size_t count = compiled_.dropped.outputs.size();
  if (count == 0) return nullptr;
  const double* const flags =
      run_shared(compiled_.dropped, surroundings_, nullptr, row, Schedule::at(row).clock(0));
  return std::any_of(flags, flags + count, [](double flag) { return flag != 0; }) ? flags : nullptr;
}

void Interpreter::run_checked(const Routine& routine, Output output, const Invocation& call) const {
  run(program_for(routine, call.parameters), surroundings_, call);
  if (may_have_fault(call.outputs, output))
    report_faults(*model_, *routine.function, output, surroundings_, call);
}

void Interpreter::initial(const Parameters& parameters, const Row& row, const ConstBlock& noise,
                          const Block& states) const {
  run_checked(
      compiled_.initial.simulator, Output::values,
      {parameters, row, Schedule::at(row), {}, {}, noise, schedule_.initial_noise(), states});
}

void Interpreter::transition(const Parameters& parameters, const Row& row,
                             const ConstBlock& previous, const ConstBlock& noise,
                             const Block& states) const {
  const NoiseLayout& layout = schedule_.transition_noise();
  const Steps steps = schedule_.leading_to(row);
  if (steps.count == 0) {
    for (std::size_t k = 0; k < states.components; ++k)
      std::copy_n(previous[k], states.count, states[k]);
    return;
  }
  run_checked(compiled_.transition.simulator, Output::values,
              {parameters, row, steps, previous, {}, noise, layout, states});
}

void Interpreter::observation_log_density(const Parameters& parameters, const Row& row,
                                          const ConstBlock& states, double* log_densities) const {
  const bool is_whole = !compiled_.whole_row_density.function->outputs.empty() &&
                        std::none_of(row.y, row.y + info_.observations.size(),
                                     [](double cell) { return std::isnan(cell); });
  run_checked(is_whole ? compiled_.whole_row_density : compiled_.observation_density,
              Output::log_density,
              on_row(parameters, row, states, one_component(log_densities, states.count)));
}

Invocation Interpreter::between(const Parameters& parameters, const Row& row,
                                const ConstBlock& previous, const ConstBlock& states,
                                const Block& outputs) const {
  if (row.index == 0) return on_row(parameters, row, states, outputs);
  return {parameters, row, schedule_.leading_to(row), previous, states, {}, {}, outputs};
}

void Interpreter::transition_log_density(const Parameters& parameters, const Row& row,
                                         const ConstBlock& previous, const ConstBlock& states,
                                         double* log_densities) const {
  run_checked(
      move_to(row).log_density, Output::log_density,
      between(parameters, row, previous, states, one_component(log_densities, states.count)));
}

void Interpreter::recover_noise(const Parameters& parameters, const Row& row,
                                const ConstBlock& previous, const ConstBlock& states,
                                const Block& noise) const {
  run(program_for(move_to(row).noise, parameters), surroundings_,
      between(parameters, row, previous, states, noise.slice(0, states.count)));
}

/// The rows take the place of particles. A fault is left for the caller to find a row at a time.
double Interpreter::path_log_density(const double* parameters, View<const Row> rows,
                                     const double* path) const {
  thread_local Buffer<> memory;
  const std::size_t size = info_.states.size();
  const Block room = memory.block(2 * size + 2, tile_size);
  const Block previous = {room[0], size, tile_size, room.stride};
  const Block states = {room[size], size, tile_size, room.stride};
  const Block moves = one_component(room[2 * size], tile_size);
  const Block weights = one_component(room[2 * size + 1], tile_size);
  double sum = 0;
  // The first row is a batch of its own.
  for (std::size_t first = 0, count = 1; first < rows.size(); first += count) {
    if (first > 0) count = std::min(tile_size, rows.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      set_particle(states, i, path + (first + i) * size);
      if (first > 0) set_particle(previous, i, path + (first + i - 1) * size);
    }
    const View<const Row> batch = rows.slice(first, count);
    if (first == 0) {
      run(compiled_.initial.log_density.with_shared_parameters, surroundings_,
          between({parameters, 0}, rows[0], {}, states, moves.slice(0, 1)));
    } else {
      run_by_row(compiled_.transition_density_by_row, surroundings_, parameters,
                 {moments_of(batch, RowTime::before), previous, states, {}}, moves);
    }
    run_by_row(compiled_.observation_density_by_row, surroundings_, parameters,
               {moments_of(batch, RowTime::own), {}, states, {}}, weights);
    if (std::count(moves[0], moves[0] + count, -infinity) > 0) return -infinity;
    sum += std::reduce(moves[0], moves[0] + count) + std::reduce(weights[0], weights[0] + count);
  }
  return sum;
}

void Interpreter::observation_derivatives(const double* parameters, View<const Row> rows,
                                          const ConstBlock& states, const Block& results) const {
  for (std::size_t first = 0; first < rows.size(); first += tile_size) {
    const std::size_t count = std::min(tile_size, rows.size() - first);
    run_by_row(
        compiled_.observation_derivatives_by_row, surroundings_, parameters,
        {moments_of(rows.slice(first, count), RowTime::own), {}, states.slice(first, count), {}},
        results.slice(first, count));
  }
}

void Interpreter::simulate_observation(const double* parameters, const Row& row,
                                       const double* state, Random& random, double* y) const {
  thread_local std::array<Buffer<>, 3> rooms;
  const NoiseLayout layout = layout_of(model_->analysed.observation_simulator);
  const Block states = rooms[0].block(info_.states.size(), 1);
  const Block noise = rooms[1].block(layout.size(), 1);
  const Block draws = rooms[2].block(info_.observations.size(), 1);
  set_particle(states, 0, state);
  for (std::size_t k = 0; k < noise.components; ++k) noise[k][0] = random.normal();
  const Invocation call = {{parameters, 0}, row,  Schedule::at(row), {}, states, noise,
                           layout,          draws};
  run(compiled_.observation_simulator.with_shared_parameters, surroundings_, call);
  get_particle(draws, 0, y);
  if (const double* const dropped = dropped_on(row)) {
    for (std::size_t k = 0; k < draws.components; ++k) y[k] = dropped[k] != 0 ? not_a_number : y[k];
  } else if (may_have_fault(draws, Output::values)) {
    report_faults(*model_, *compiled_.observation_simulator.function, Output::values, surroundings_,
                  call);
  }
}

}  // namespace plait::equations
