// A function as a register program. A register holds one number that all particles share, or a
// tile: a number for each of up to `tile_size` particles, so that one dispatch serves them all.
#pragma once

#include <array>
#include <memory>

#include "optimisation/ode_program.hpp"

namespace plait::equations {

inline constexpr std::size_t tile_size = 128;

/// Where registers lie. The caller of a program says where each area is.
enum class Area : std::uint8_t {
  constants,
  shared,  ///< What the program computes once.
  tiles,   ///< What it computes for each tile.
  parameters,
  clock,
  covariates,
  observed,
  previous,
  states,
  noise,  ///< Or the weights of a pull-back.
  outputs,
};
inline constexpr std::size_t area_count = static_cast<std::size_t>(Area::outputs) + 1;

/// The registers of `Area::clock`.
enum Clock : std::uint8_t { clock_time, clock_step, clock_is_first_step, clock_size };

struct Register {
  Area area = Area::constants;
  bool is_shared = true;
  std::uint32_t index = 0;

  bool operator==(const Register&) const = default;
};

struct Instruction {
  Op op = Op::copy;
  /// Bit k is set if input k is shared.
  std::uint8_t shared_inputs = 0;
  /// For an operation that runs only on tiles, its place in `Program::calls`, which has the rest.
  std::uint32_t call = 0;
  Register target;
  std::array<Register, 4> inputs;
};

/// A draw, a density, a weighted sum or a system. Its results overlap none of its inputs.
struct Call {
  Law law = Law::normal;
  std::vector<Register> inputs;  ///< For a system, only the duration and the starts.
  std::vector<Register> results;

  // A system's solver writes the running values, runs the body, and then reads the speeds: the
  // slopes of an ODE, or the rates of events.
  const System* system = nullptr;
  std::vector<Register> running;
  Register running_time;
  std::vector<Register> running_covariates;  ///< In the order of `OdeProgram::covariates`.
  std::vector<Instruction> body;
  std::vector<Register> speeds;

  // An ODE can also be solved for a particle alone.
  std::shared_ptr<const OdeProgram> alone;
  std::vector<Register> standing;  ///< The inputs of that.
};

struct Program {
  std::vector<double> constants = {0};
  std::vector<Instruction> once;      ///< Elementary operations on shared registers.
  std::vector<Instruction> per_tile;  ///< They leave the outputs in `Area::outputs`.
  std::vector<Call> calls;
  std::vector<Register> outputs;
  std::size_t shared_count = 0;
  std::size_t tile_count = 0;
  bool reads_covariates = false;
  bool reads_observed = false;
};

}  // namespace plait::equations
