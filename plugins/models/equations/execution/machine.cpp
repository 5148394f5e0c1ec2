#include "execution/machine.hpp"

#include <optional>
#include <utility>

#include "plait/math/streams.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait::equations {
namespace {

/// Hands out this thread's memory, which it reuses from one run to the next.
class Room {
 public:
  /// For `numbers` single values, and `tiles` arrays of `count` values.
  Room(std::size_t numbers, std::size_t tiles, std::size_t count) : stride_(padded(count)) {
    thread_local Buffer<> memory;
    next_tile_ = memory.take(tiles * stride_ + numbers).data();
    next_number_ = next_tile_ + tiles * stride_;
  }

  double* numbers(std::size_t count) { return std::exchange(next_number_, next_number_ + count); }
  Block tiles(std::size_t count) {
    return {std::exchange(next_tile_, next_tile_ + count * stride_), count, 0, stride_};
  }

 private:
  std::size_t stride_;
  double* next_tile_;
  double* next_number_;
};

Frame::Region region_of(const ConstBlock& block, std::size_t first = 0) {
  return {block.data == nullptr ? nullptr : block.data + first, block.stride};
}

Frame make_frame(const Program& program, const Surroundings& surroundings, const double* parameters,
                 const Row& row, Room& room) {
  Frame frame = {program, surroundings, row};
  frame[Area::constants] = {program.constants.data(), 1};
  frame[Area::shared] = {room.numbers(program.shared_count), 1};
  frame[Area::tiles] = region_of(room.tiles(program.tile_count));
  frame[Area::parameters] = {parameters, 1};
  frame[Area::observed] = {row.y, 1};
  return frame;
}

void compute_once(const Frame& frame) {
  for (const Instruction& each : frame.program.once) {
    *frame.target(each.target) = evaluate(each.op, *frame.at(each.inputs[0]),
                                          *frame.at(each.inputs[1]), *frame.at(each.inputs[2]));
  }
}

/// Sets the clock, reads the covariates into `covariates`, and computes the shared values.
void start_step(Frame& frame, const std::array<double, clock_size>& clock, double* covariates) {
  frame[Area::clock] = {clock.data(), 1};
  if (frame.program.reads_covariates) {
    frame.surroundings.covariates.at(frame.row, clock[clock_time], covariates);
    frame[Area::covariates] = {covariates, 1};
  }
  compute_once(frame);
}

/// The usual call, which a filter with few particles makes so often that its overhead counts.
void run_one_step(const Program& program, const Surroundings& surroundings,
                  const Invocation& call) {
  const std::size_t count = call.outputs.count;
  Room room(program.shared_count + surroundings.covariates.count(), program.tile_count,
            std::min(count, tile_size));
  Frame frame = make_frame(program, surroundings, call.parameters.data, call.row, room);
  const std::array<double, clock_size> clock = {call.steps.start, call.steps.length, 1};
  start_step(frame, clock, room.numbers(surroundings.covariates.count()));
  for (std::size_t first = 0; first < count; first += tile_size) {
    frame.count = std::min(tile_size, count - first);
    if (call.parameters.stride != 0)
      frame[Area::parameters] = {call.parameters.data + first, call.parameters.stride};
    frame[Area::previous] = region_of(call.previous, first);
    frame[Area::states] = region_of(call.states, first);
    frame[Area::noise] = region_of(call.noise, first);
    frame[Area::outputs] = region_of(call.outputs, first);
    execute(program.per_tile, frame);
  }
}

/// Each tile takes all its steps before the next starts, so that it stays in the cache.
void run_steps(const Program& program, const Surroundings& surroundings, const Invocation& call,
               const StepObserver* observer) {
  const std::size_t count = call.outputs.count;
  const std::size_t outputs = program.outputs.size();
  const auto& [normals, noisy_steps, has_key] = call.layout;
  Room room(program.shared_count + surroundings.covariates.count(),
            program.tile_count + 2 * outputs + normals, std::min(count, tile_size));
  Frame frame = make_frame(program, surroundings, call.parameters.data, call.row, room);
  double* const covariates = room.numbers(surroundings.covariates.count());
  const std::array<Block, 2> between = {room.tiles(outputs), room.tiles(outputs)};
  const Block further_noise = room.tiles(normals);
  for (std::size_t first = 0; first < count; first += tile_size) {
    frame.count = std::min(tile_size, count - first);
    std::optional<Streams> streams;
    if (has_key || (normals > 0 && call.steps.count > noisy_steps)) {
      frame.streams = &streams.emplace(call.noise[call.layout.size() - 1] + first, frame.count);
    }
    if (call.parameters.stride != 0)
      frame[Area::parameters] = {call.parameters.data + first, call.parameters.stride};
    frame[Area::states] = region_of(call.states, first);
    frame[Area::outputs] = region_of(call.previous, first);
    for (std::size_t step = 0; step < call.steps.count; ++step) {
      frame[Area::previous] = frame[Area::outputs];
      frame[Area::outputs] = step + 1 == call.steps.count ? region_of(call.outputs, first)
                                                          : region_of(between[step % 2]);
      if (normals > 0 && step < noisy_steps) {
        frame[Area::noise] = {call.noise[step * normals] + first, call.noise.stride};
      } else if (normals > 0) {
        streams->activate(true);
        for (std::size_t k = 0; k < normals; ++k)
          streams->normal().store(further_noise[k], frame.count);
        frame[Area::noise] = region_of(further_noise);
      }
      const std::array<double, clock_size> clock = call.steps.clock(step);
      start_step(frame, clock, covariates);
      execute(program.per_tile, frame);
      if (observer == nullptr) continue;
      (*observer)(clock[clock_time],
                  {frame[Area::outputs].data, outputs, frame.count, frame[Area::outputs].stride});
    }
  }
}

}  // namespace

void run(const Program& program, const Surroundings& surroundings, const Invocation& call,
         const StepObserver* observer) {
  if (call.steps.count == 1 && !call.layout.streams && observer == nullptr) {
    run_one_step(program, surroundings, call);
  } else {
    run_steps(program, surroundings, call, observer);
  }
}

const double* run_shared(const Program& program, const Surroundings& surroundings,
                         const double* parameters, const Row& row,
                         const std::array<double, clock_size>& clock) {
  const std::size_t outputs = program.outputs.size();
  Room room(program.shared_count + surroundings.covariates.count() + outputs, 0, 0);
  Frame frame = make_frame(program, surroundings, parameters, row, room);
  start_step(frame, clock, room.numbers(surroundings.covariates.count()));
  double* const values = room.numbers(outputs);
  for (std::size_t k = 0; k < outputs; ++k) values[k] = *frame.at(program.outputs[k]);
  return values;
}

void run_by_row(const Program& program, const Surroundings& surroundings, const double* parameters,
                const ByRow& given, const Block& outputs) {
  const View<const Moment> moments = given.moments;
  const std::size_t covariate_count =
      program.reads_covariates ? surroundings.covariates.count() : 0;
  const std::size_t observed_count = program.reads_observed ? surroundings.observations : 0;
  Room room(program.shared_count + covariate_count,
            program.tile_count + clock_size + covariate_count + observed_count, moments.size());
  Frame frame = make_frame(program, surroundings, parameters, *moments[0].row, room);
  const Block clock = room.tiles(clock_size);
  const Block covariates = room.tiles(covariate_count);
  const Block observed = room.tiles(observed_count);
  double* const values = room.numbers(covariate_count);
  // The padding gets values too, since a stray one could send a whole pack down a slow path.
  for (std::size_t i = 0; i < padded(moments.size()); ++i) {
    const auto& [row, own_clock, known] = moments[std::min(i, moments.size() - 1)];
    set_particle(clock, i, own_clock.data());
    for (std::size_t k = 0; k < observed.components; ++k)
      observed[k][i] = row->observed ? row->y[k] : not_a_number;
    if (covariate_count == 0) continue;
    if (known == nullptr) surroundings.covariates.at(*row, own_clock[clock_time], values);
    set_particle(covariates, i, known == nullptr ? values : known);
  }
  frame.count = moments.size();
  frame[Area::clock] = region_of(clock);
  frame[Area::covariates] = region_of(covariates);
  frame[Area::observed] = region_of(observed);
  frame[Area::previous] = region_of(given.previous);
  frame[Area::states] = region_of(given.states);
  frame[Area::noise] = region_of(given.weights);
  frame[Area::outputs] = region_of(outputs);
  compute_once(frame);
  execute(program.per_tile, frame);
}

View<const Moment> moments_of(View<const Row> rows, RowTime when) {
  thread_local std::vector<Moment> moments;
  moments.clear();
  for (const Row& row : rows)
    moments.push_back({&row, {(when == RowTime::own ? &row : &row - 1)->time, row.elapsed, 1}});
  return moments;
}

}  // namespace plait::equations
