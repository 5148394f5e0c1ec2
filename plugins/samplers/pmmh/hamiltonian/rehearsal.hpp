#pragma once

#include "hamiltonian/moves.hpp"
#include "warmup/scout.hpp"

namespace plait::warmup {

/// Tunes a `Flow`. In each round the scouts make Hamiltonian moves on the corrected approximation,
/// and run the filter wherever they arrive. The estimates give the next correction, and the places
/// and their gradients the next normal law.
class Rehearsal {
 public:
  Rehearsal(const Problem& problem, FilterPool& pool);

  /// Takes the normal law of the Hessian at a peak of the approximation.
  void begin_at(const Point& peak, Random& random);

  /// Each scout makes so many moves. `variance` is that of the filter's log-likelihood.
  void run_round(std::vector<Scout>& scouts, std::size_t moves, double variance, Random& random);

  /// Whether the last round left the centre about where it was.
  bool is_steady() const { return is_steady_; }
  /// Whether the moves are long, and the filter would accept most of them.
  bool holds(double variance) const;

  const Flow& flow() const { return flow_; }
  /// The parameters at the centre.
  std::vector<double> anchor() const;

  void checkpoint(Archive& archive);

 private:
  /// What one scout learns in a round.
  struct Lesson {
    std::vector<Sounding> soundings;
    double log_angle = 0;
  };

  Lesson lead(Scout& scout, std::size_t count, double variance, Evaluator& evaluator,
              Random& random) const;
  bool foresees(const std::vector<Lesson>& lessons, double variance) const;
  void learn(bool keeps_correction);

  const Problem& problem_;
  FilterPool& pool_;
  Flow flow_;
  std::vector<Sounding> soundings_;  ///< Of the last few rounds.
  bool is_steady_ = false;
};

}  // namespace plait::warmup
