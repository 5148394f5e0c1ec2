// The constants of the warm-up of `pmmh`. None changes the chains' target. A height is a difference
// in the log-posterior. `docs/methods/warmup.md` has what each rule is worth.
#pragma once

#include <cstddef>

namespace plait::warmup {

// Whether there is a search.
inline constexpr std::size_t shortest_warmup = 200;
inline constexpr std::size_t most_parameters = 30;  ///< That a mixture is fitted to.
inline constexpr std::size_t fewest_to_rehearse = 8;
inline constexpr std::size_t most_to_rehearse = 200;
inline constexpr double unbounded_height = 100;  ///< For each number. No real data are so likely.

// The start.
inline constexpr std::size_t scout_count = 8;
inline constexpr std::size_t draws_a_batch = 96;
inline constexpr std::size_t most_batches = 8;
inline constexpr std::size_t first_particles = 64;

// The ascent of the approximation.
inline constexpr double least_ascent = 0.003;  ///< A step that gains less is a stall.
inline constexpr std::size_t most_ascending_steps = 100;
inline constexpr std::size_t confirmations = 3;  ///< The scouts that are to reach the best peak,
inline constexpr double same_height = 1;         ///< to within this.

// The rehearsal of Hamiltonian moves.
inline constexpr std::size_t fewest_rehearsals = 4;
inline constexpr std::size_t most_rehearsals = 10;
inline constexpr std::size_t sounded_rounds = 3;  ///< Those that a correction is fitted to.
inline constexpr double aimed_acceptance = 0.8;   ///< By the approximation alone.
inline constexpr double angle_gain = 0.3;
inline constexpr double steady_shift = 0.05;  ///< Squared, in deviations, for each coordinate.
inline constexpr double largest_unexplained =
    4;                                      ///< Of the variance of its errors, beyond the noise.
inline constexpr double glide_worth = 0.5;  ///< In independent draws.
inline constexpr std::size_t own_warmup_percent = 2;  ///< What a rehearsal leaves to each chain.

// The climb.
inline constexpr std::size_t sweeps_a_round = 6;
inline constexpr std::size_t most_climbing_rounds = 25;
inline constexpr std::size_t most_idle_rounds = 2;
inline constexpr double least_gain = 3;        ///< A scout that rises by less is not climbing,
inline constexpr double least_catch_up = 0.1;  ///< nor one that closes less of its gap to the best.
inline constexpr double clear_fall = 2;        ///< A step that leads down by more is too long.
inline constexpr double hopeless_fall = 8;     ///< This is as good as never accepted.
inline constexpr double step_growth = 1.8;
inline constexpr double step_shrinkage = 0.6;
inline constexpr double resting_step = 2.5;  ///< Where those leave it, in conditional deviations.
inline constexpr double sweep_worth = 0.3;   ///< In independent draws.

// Exploring.
inline constexpr std::size_t planned_rounds = 8;
inline constexpr std::size_t most_exploring_rounds = 32;
inline constexpr std::size_t shortest_survey = 512;  ///< In steps of all the scouts.
inline constexpr std::size_t longest_survey = 20000;
inline constexpr double draws_a_parameter =
    8;  ///< The fewest independent ones to fit a mixture to.
inline constexpr double lightest_visit = 0.02;
/// A mode that is lower by this, and by so many deviations of the log-posterior, does not matter.
inline constexpr double negligible_depth = 6;
inline constexpr double negligible_deviations = 2;

// The number of particles.
inline constexpr std::size_t choosing_round =
    1;                                      ///< In which a `FilterChoice` is made for the chains.
inline constexpr std::size_t repeats = 4;   ///< The passes of one scout's measurement.
inline constexpr double noise_memory = 6;   ///< The rounds over which those are averaged.
inline constexpr double row_overhead = 32;  ///< See `ParticleRule::overhead`.
inline constexpr double arrival_gain = 5;   ///< While the best scout gains more, it may not rise.
inline constexpr double tolerated_noise = 1.5;  ///< Above this multiple of the target, chains tune.

/// How far into its own warm-up a chain fits the mixture again.
inline constexpr std::size_t refit_percent = 80;

// The least share of each of the `MixtureMoves`.
inline constexpr double least_share_in_search = 0.15;
inline constexpr double least_share_in_warmup = 0.2;
inline constexpr double least_share_in_draws = 0.06;

// Modes, and the chains' starts.
inline constexpr double lightest_mode = 0.005;
inline constexpr double valley_depth = 3;
inline constexpr std::size_t valley_parts = 8;  ///< Of a line along which one is looked for.
inline constexpr double start_widening = 2;
inline constexpr int start_attempts = 16;

// The approximate likelihood. Its mismatch is the variance of its error over the posterior.
inline constexpr double screened_share = 0.9;  ///< The rest can reach where it errs low.
inline constexpr double largest_mismatch = 1;
inline constexpr double mismatch_memory = 3;  ///< In rounds.
inline constexpr double wild_error = 10;      ///< A change in the error counts as at most this.
inline constexpr double wild_excess = 30;  ///< A climb on which it errs higher by more has failed.

}  // namespace plait::warmup
