// Ionides, Ning and Wheeler (2024): the iterated block particle filter. Each block resamples its
// own parameters, and a copy of the shared ones.
#include <utility>

#include "../saved_fields.hpp"
#include "block_swarm.hpp"
#include "perturbations.hpp"
#include "tour.hpp"

namespace plait {
namespace {

/// The blocks' copies as one. Their precisions are what adds up, so each variance is a harmonic
/// mean, which a block that knows nothing of a parameter cannot swamp.
Moments pooled_copies(const std::vector<Moments>& copies) {
  constexpr double tiny = 1e-100;
  const auto count = static_cast<double>(copies.size());
  Moments pooled = copies[0];
  pooled.mean.setZero();
  pooled.covariance.setZero();
  Eigen::ArrayXd precisions = pooled.mean;
  for (const Moments& copy : copies) {
    pooled.mean += copy.mean / count;
    pooled.covariance += copy.covariance / count;
    precisions += 1 / (copy.covariance.diagonal().array() + tiny) / count;
  }
  const Eigen::VectorXd factors =
      (precisions * (pooled.covariance.diagonal().array() + tiny)).sqrt().inverse();
  pooled.covariance = factors.asDiagonal() * pooled.covariance * factors.asDiagonal();
  return pooled;
}

class BlockTour final : public Tour {
 public:
  BlockTour(Context& context, const PanelUnit& series, const BlockHoldings& holdings,
            const Coordinates& coordinates)
      : problem_(series.problem),
        dimension_(static_cast<Eigen::Index>(coordinates.dimension())),
        read_(coordinates_of(*context.problem().prior, series.terms)),
        swarm_(context, problem_, holdings),
        shared_(context, coordinates, in_whole(holdings.shared), 1, problem_.data->rows.size(),
                holdings.own.size()) {
    for (const BlockHoldings::Share& own : holdings.own)
      own_.emplace_back(context, coordinates, in_whole(own), 1, problem_.data->rows.size());
  }

  /// Any that only a prior reads come last, and stay where they are.
  std::vector<std::size_t> columns() const override {
    std::vector<std::size_t> all;
    for (const Perturbations& own : own_) {
      std::ranges::copy(shared_.moved(), std::back_inserter(all));
      std::ranges::copy(own.moved(), std::back_inserter(all));
    }
    for (std::size_t k = 0; std::cmp_less(k, dimension_); ++k) {
      if (std::ranges::count(read_, k) == 0) all.push_back(k);
    }
    return all;
  }

  /// A search makes about a hundred passes from each start.
  Sizes sizes() const override {
    const std::size_t most = affordable_block_particles(problem_) / 4;
    return {std::min(Sizes().first, most), most};
  }

  void start(View<const double> scales, const std::vector<std::size_t>& initial) override {
    shared_.start(scales, initial);
    for (Perturbations& own : own_) own.start(scales, initial);
  }

  Lap go(Eigen::MatrixXd& positions, std::size_t iteration, Failures& failures,
         Random& random) override {
    const Spread before = spread_of(positions);
    const RandomWalk shared_walk = shared_.walk(iteration, before.shared);
    std::vector<RandomWalk> walks;
    walks.reserve(own_.size());
    for (std::size_t block = 0; block < own_.size(); ++block)
      walks.push_back(side_by_side(shared_walk, own_[block].walk(iteration, before.own[block])));

    Eigen::MatrixXd moved = positions.leftCols(static_cast<Eigen::Index>(swarm_.columns()));
    const std::vector<Swarm::Outcome> passes = swarm_.filter(moved, walks, failures, random);
    positions.leftCols(moved.cols()) = moved;

    const Spread after = spread_of(positions);
    const auto blocks = static_cast<double>(own_.size());
    Lap lap = {.mean = Eigen::VectorXd(dimension_)};
    lap.mean(columns()) = positions.row(0).transpose();
    lap.mean(shared_.moved()).setZero();
    for (std::size_t block = 0; block < own_.size(); ++block) {
      const auto& [log_likelihood, mean, founders] = passes[block];
      lap.log_likelihood += log_likelihood;
      lap.kinship += kinship(founders) / blocks;
      lap.mean(shared_.moved()) += mean.head(std::ssize(shared_.moved())) / blocks;
      lap.mean(own_[block].moved()) = mean.tail(std::ssize(own_[block].moved()));
      own_[block].adapt(iteration, before.own[block], after.own[block], kinship(founders));
    }
    shared_.adapt(iteration, before.shared, after.shared, lap.kinship);
    // Too few particles bias every block's copy alike, while the standard error falls with the root
    // of their number.
    if (!shared_.moved().empty()) lap.kinship *= std::sqrt(blocks);
    return lap;
  }

  void checkpoint(Archive& archive) override {
    shared_.checkpoint(archive);
    for (std::size_t block = 0; block < own_.size(); ++block)
      own_[block].checkpoint(numbered_part(archive, block));
  }

 private:
  struct Spread {
    Moments shared;
    std::vector<Moments> own;
  };

  /// The coordinates as the sampler numbers them, with those that only priors read.
  std::vector<std::size_t> in_whole(const BlockHoldings::Share& share) const {
    std::vector<std::size_t> coordinates = share.coordinates;
    for (std::size_t& k : coordinates) k = read_[k];
    return coordinates;
  }

  Spread spread_of(const Eigen::MatrixXd& positions) const {
    const std::ptrdiff_t shared = std::ssize(shared_.moved());
    std::vector<Moments> copies;
    std::vector<Moments> own;
    for (const Swarm::Section& section : swarm_.sections()) {
      const auto first = static_cast<Eigen::Index>(section.first);
      copies.emplace_back(positions.middleCols(first, shared));
      own.emplace_back(
          positions.middleCols(first + shared, static_cast<Eigen::Index>(section.size) - shared));
    }
    return {pooled_copies(copies), own};
  }

  const Problem& problem_;
  Eigen::Index dimension_;
  std::vector<std::size_t> read_;  ///< The sampler's coordinate for each of the model's.
  BlockSwarm swarm_;
  Perturbations shared_;
  std::vector<Perturbations> own_;
};

}  // namespace

std::unique_ptr<Tour> make_block_tour(Context& context, const PanelUnit& series,
                                      const BlockedPass& filter, const Coordinates& coordinates) {
  return std::make_unique<BlockTour>(context, series, BlockHoldings(series.problem, filter),
                                     coordinates);
}

}  // namespace plait
