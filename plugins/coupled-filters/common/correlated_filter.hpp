#pragma once

#include "plait/abi/archive.hpp"
#include "plait/abi/coupling.hpp"
#include "plait/abi/filter.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/particle_count.hpp"
#include "plait/toolkit/filtering/particle_system.hpp"

namespace plait {

/// A bootstrap filter whose passes follow one that it has kept: their noise is correlated with that
/// pass's, and their ancestors are drawn given its ancestors (Jacob, Lindsten and Schön, 2016,
/// appendix A). It holds every particle of both.
///
/// It reads the options `particles` and `coupling`, which must offer `FollowingResampling`.
class CorrelatedFilter final : public Implements<Filter, FreePass> {
 public:
  CorrelatedFilter(Context& context, double correlation);

  const char* refusal(bool conditional, PathMethod path) const override;
  double run(const Pass& pass, Random& random) override;
  void draw_path(Random& random, View<double> path) override;
  std::size_t particles() const override { return count_; }
  bool suggest_particles(std::size_t count) override { return count_.suggest(count); }

  /// Later passes follow the last one, from which no path can then be drawn.
  void keep() { std::swap(last_, kept_); }

  /// Later passes follow none.
  void forget() { kept_->rows = 0; }

  /// Saves the kept pass's noise and ancestors, from which restoring makes its particles again.
  void checkpoint(Archive& archive);

 private:
  struct Record {
    explicit Record(const Problem& problem) : system(problem) {}

    /// Returns false if the parameters are impossible.
    bool begin();
    Block noise_of(const Row& row);

    /// Moves and weighs a row whose noise and ancestors are written. Returns its log-likelihood.
    double advance(const Row& row);

    ParticleSystem system;
    std::vector<double> parameters;
    std::size_t count = 0;
    std::size_t rows = 0;  ///< How many have noise and ancestors.
    AlignedVector<double> noise;
    std::vector<double> resampling_noise;  ///< A normal for each row, behind its uniform.
  };

  void draw_noise(const Row& row, bool follows, Random& random);
  void draw_ancestors(const Row& row, bool follows, Random& random);

  double correlation_;
  ParticleCount count_;
  std::unique_ptr<ResamplingCoupling> scheme_;
  FollowingResampling* following_;
  std::unique_ptr<Record> last_;
  std::unique_ptr<Record> kept_;
  Weights leader_weights_;
};

}  // namespace plait
