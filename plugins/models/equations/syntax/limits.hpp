// The sizes past which a text is refused. `docs/limits.md` lists them.
#pragma once

#include <cstddef>

namespace plait::equations::limits {

inline constexpr std::size_t text_bytes = 2'000'000;
/// Brackets, braces and signs inside one another. It bounds every recursion over a syntax tree.
inline constexpr std::size_t nesting = 100;
/// Functions of the text that call one another.
inline constexpr std::size_t calls = 16;
inline constexpr std::size_t array_entries = 250'000;
inline constexpr std::size_t array_indices = 8;
inline constexpr std::size_t dimensions = 32;
/// Each of states, observations and parameters, counting every entry of an array.
inline constexpr std::size_t names = 10'000;
/// Statements run and values computed, once loops and sums are written out.
inline constexpr std::size_t unrolled_size = 40'000'000;
/// What a statement that is kept for messages counts for, and a draw or a flow: they take memory.
inline constexpr std::size_t size_of_statement = 20;
inline constexpr std::size_t size_of_draw = 200;
/// The distinct operations that remain once all is written out.
inline constexpr std::size_t operations = 4'000'000;
/// Those that a stationary start may add, or the densities of a finite chain's joint states.
inline constexpr std::size_t added_operations = 300'000;
/// Visits to operations in the search for one capability, which is then given up.
inline constexpr std::size_t analysis_effort = 3'000'000;

inline constexpr std::size_t steps_in_gap = 1'000'000;
/// For one particle, in one step.
inline constexpr std::size_t ode_steps = 100'000;
inline constexpr std::size_t ode_kept_values = 100'000'000;  ///< For one gradient.
inline constexpr std::size_t exact_events = 10'000'000;

}  // namespace plait::equations::limits
