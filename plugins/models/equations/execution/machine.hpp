// Runs programs over blocks of particles. Many threads may do so at once: each has its own room.
#pragma once

#include <functional>

#include "execution/frame.hpp"
#include "plait/abi/model.hpp"

namespace plait::equations {

/// The steps in which a program runs. Each step's outputs are the next one's `previous`.
struct Steps {
  double start = 0;
  double length = 0;
  std::size_t count = 1;
  /// If the steps are not equal, the start of each and the end of the last.
  const double* times = nullptr;

  std::array<double, clock_size> clock(std::size_t step) const {
    const double is_first = step == 0 ? 1 : 0;
    if (times != nullptr) return {times[step], times[step + 1] - times[step], is_first};
    return {start + static_cast<double>(step) * length, length, is_first};
  }
};

/// How a block of noise is laid out: the normals of each step in turn, then the key of a stream.
struct NoiseLayout {
  std::size_t normals = 0;  ///< In one step.
  std::size_t steps = 1;    ///< Any later step takes its normals from the stream.
  bool streams = false;

  std::size_t size() const { return normals * steps + (streams ? 1 : 0); }
};

/// One call of a program. Blocks that it does not read may be empty.
struct Invocation {
  Parameters parameters;
  const Row& row;
  Steps steps;
  ConstBlock previous;
  ConstBlock states;
  ConstBlock noise;
  NoiseLayout layout;
  Block outputs;
};

/// Sees the time and the outputs of each step of each tile.
using StepObserver = std::function<void(double time, const ConstBlock& outputs)>;

void run(const Program& program, const Surroundings& surroundings, const Invocation& call,
         const StepObserver* observer = nullptr);

/// For a program of `compile_shared`, at one time. The values last until this thread's next run.
const double* run_shared(const Program& program, const Surroundings& surroundings,
                         const double* parameters, const Row& row,
                         const std::array<double, clock_size>& clock);

/// A row, with its own clock or that of a step which leads to it.
struct Moment {
  const Row* row;
  std::array<double, clock_size> clock;
  const double* covariates = nullptr;  ///< Those at this time, if they have been looked up.
};

/// What a program in which the row varies is given. Particle k belongs to `moments[k]`.
struct ByRow {
  View<const Moment> moments;
  ConstBlock previous;
  ConstBlock states;
  ConstBlock weights;
};

/// There are at most `tile_size` moments.
void run_by_row(const Program& program, const Surroundings& surroundings, const double* parameters,
                const ByRow& given, const Block& outputs);

/// The time of the step that leads to a row, or the row's own.
enum class RowTime : std::uint8_t { before, own };

/// They last until this thread's next call. With `RowTime::before`, the row before the first must
/// lie just before it in memory.
View<const Moment> moments_of(View<const Row> rows, RowTime when);

}  // namespace plait::equations
