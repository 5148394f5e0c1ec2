#pragma once

#include "hamiltonian/rehearsal.hpp"
#include "plait/toolkit/mcmc/relabeller.hpp"
#include "warmup/fitted_proposal.hpp"
#include "warmup/scout.hpp"

namespace plait::warmup {

/// The part of warm-up that the chains share. Scouts start from the best of many draws from the
/// prior, and each climbs alone, so that they may find different modes. Then they explore together:
/// between rounds those that are far below the best are moved up to the others, a mixture is fitted
/// to where all have been, and the number of particles is set.
///
/// If the filter has an approximation, they first ascend that. With its gradient and many
/// parameters a `Rehearsal` takes the place of the rest, unless it fails or finds several modes.
class Search {
 public:
  /// It sets the particles of `filter`, and runs copies of it.
  Search(Context& context, Filter& filter);

  /// Whether a search is likely to do better than chains that tune alone.
  static bool suits(const Prior& prior, const Filter& filter, std::size_t warmup);

  /// See `SharedSearch::search`.
  double next_round(std::size_t warmup, Random& random);

  /// Whether it was given up, since the likelihood has no bound. Then it has found nothing.
  bool ran_away() const { return stage_ == Stage::ran_away; }

  // What it found, once it has ended.

  /// Whether the scouts had stopped climbing, and had seen enough to fit a proposal to.
  bool settled() const { return settled_; }
  Survey survey() const;
  /// Null unless the chains are to make Hamiltonian moves, and have no survey.
  const Flow* flow() const { return rehearsed_ ? &rehearsal_.flow() : nullptr; }
  /// Of the log-likelihood estimate, as expected with the filter's number of particles.
  double variance() const;
  /// Whether the filter has particles, and enough of them.
  bool tuned() const {
    return filter_.particles() > 0 && variance() < tolerated_noise * std::max(rule_.target, 1.0);
  }
  /// Parameters in the midst of the posterior.
  std::vector<double> anchor() const {
    return rehearsed_ ? rehearsal_.anchor() : best().parameters;
  }

  /// Whether the filter's approximate likelihood followed its estimates.
  bool approximation_holds() const { return mismatch_ < largest_mismatch; }

  /// Chains take the modes in turn, and start more widely spread than the posterior.
  Point start_of(std::size_t chain, Random& random);

  void checkpoint(Archive& archive);

 private:
  /// Checkpoints have their numbers.
  enum class Stage : std::uint8_t {
    drawing,
    ascending,
    climbing,
    exploring,
    ended,
    ran_away,
    rehearsing
  };

  static bool can_ascend(const Prior& prior, const Filter& filter);
  static bool wants_rehearsal(const Prior& prior, const Filter& filter);

  void try_own_start(Random random);
  void draw(Random& random);
  void climb(Random& random);
  void ascend(Random& random);
  void rehearse(std::size_t warmup, Random& random);
  void explore(std::size_t length, Random& random);
  void rescue(Random& random);
  void measure(View<const double> anchor, Random& random);
  void choose_particles(double measured);
  void relabel();
  void refit() { mixture_ = fit_mixture(visits_, step_variances(), Chart::widest(prior_)); }
  std::vector<Point> find_modes(Random& random);
  void conclude(Random& random);
  void check_bounded();

  void enter(Stage stage);
  const char* activity() const;
  double progress() const;
  const Scout& leader() const;
  const Point& best() const { return leader().point; }
  double lowest_level() const;
  std::vector<double> step_variances() const;

  Context& context_;
  const Prior& prior_;
  Filter& filter_;
  FilterPool pool_;
  Relabeller relabeller_;
  ParticleRule rule_;
  Stage stage_ = Stage::drawing;
  std::size_t round_ = 0;  ///< Of this stage.
  std::vector<Scout> scouts_;
  std::vector<double> heights_;  ///< Of the peaks that they ascended.
  Rehearsal rehearsal_;
  Visits visits_;
  StudentMixture mixture_;
  std::vector<double> levels_;  ///< The leader's, after each round of exploring.
  std::vector<double> modes_;   ///< Their positions, one after another.
  double unit_variance_ = 0;    ///< The variance times the number of particles.
  double measurements_ = 0;     ///< How many that rests on.
  double mismatch_ = 0;
  bool settled_ = false;
  bool rehearsed_ = false;
};

}  // namespace plait::warmup
