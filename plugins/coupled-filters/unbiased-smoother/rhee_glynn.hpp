#pragma once

#include "../common/coupled_filters.hpp"
#include "state_sums.hpp"

namespace plait {

/// No free pass kept a particle to the end, so a chain has nowhere to start.
class LostParticles : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Two chains of paths, X and Y, that have the same law and are coupled so that X(n) comes to equal
/// Y(n - 1). Their differences until then remove the bias of X (Jacob, Lindsten and Schön, 2016,
/// algorithm 1, with appendices C.2 and D):
///
///   H(m) = h(X(m)) + the sum over n > m of h(X(n)) - h(Y(n - 1)).
class RheeGlynn {
 public:
  struct Plan {
    std::size_t particles = 0;
    std::size_t burn_in = 0;   ///< The first m.
    std::size_t averaged = 1;  ///< How many values of m.
    double truncation = 0;
    bool rao_blackwell = false;
    std::size_t max_iterations = 0;
  };

  enum class End : std::uint8_t { met, truncated, capped };

  struct Result {
    End end = End::capped;
    std::size_t meeting_time = 0;  ///< Or the last iteration, if they did not meet.
  };

  RheeGlynn(const Problem& problem, ResamplingCoupling& coupling, PathMethod method);

  /// Leaves the estimate in `sums`, unless that is null. It is of no use if the run was capped.
  Result run(const Plan& plan, Random& random, StateSums* sums);

 private:
  /// What the new path of each chain counts for in the estimate.
  using Factors = std::array<double, 2>;

  void begin_chain(std::size_t chain, double factor, Random& random);
  void advance(std::size_t chains, const Factors& factors, Random& random);
  void draw(View<const View<double>> paths, const Factors& factors, Random& random);

  std::vector<double> parameters_;
  PathMethod method_;
  CoupledFilters filters_;
  std::array<std::vector<double>, 2> paths_;
  Plan plan_;
  StateSums* sums_ = nullptr;
};

}  // namespace plait
