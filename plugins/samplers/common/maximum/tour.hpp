#pragma once

#include <memory>

#include "../units.hpp"
#include "plait/abi/archive.hpp"
#include "swarm.hpp"

namespace plait {

/// How iterated filtering takes its swarm through all the data, and perturbs it on the way.
class Tour {
 public:
  struct Lap {
    Eigen::VectorXd mean;  ///< Of each coordinate, over the particles and the rows.
    double log_likelihood = 0;
    double kinship = 0;  ///< What the swarm's size is tuned by.
  };

  /// The sizes that the swarm takes, unless the job gives one.
  struct Sizes {
    std::size_t first = 1024;
    std::size_t most = ~std::size_t{0};
  };

  Tour() = default;
  Tour(const Tour&) = delete;
  Tour& operator=(const Tour&) = delete;
  virtual ~Tour() = default;

  /// The coordinate in each column of the swarm. Several columns may hold copies of one.
  virtual std::vector<std::size_t> columns() const = 0;
  virtual Sizes sizes() const { return {}; }

  /// See `Perturbations::start`.
  virtual void start(View<const double> scales, const std::vector<std::size_t>& initial) = 0;
  /// `positions` has a row for each particle.
  virtual Lap go(Eigen::MatrixXd& positions, std::size_t iteration, Failures& failures,
                 Random& random) = 0;
  virtual void checkpoint(Archive& archive) = 0;
};

// What these two are given outlives them.

/// Through the units of a panel in turn, or through a single series.
std::unique_ptr<Tour> make_unit_tour(Context& context, const Units& units,
                                     const Coordinates& coordinates);
/// Through a single series, in the blocks of its filter.
std::unique_ptr<Tour> make_block_tour(Context& context, const PanelUnit& series,
                                      const BlockedPass& filter, const Coordinates& coordinates);

}  // namespace plait
