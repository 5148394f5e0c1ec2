// On a panel the swarm passes through the units in turn (Bretó, Ionides and King, 2020), and a
// unit's data resample only the parameters that it reads (Wheeler, Abkemeier and Ionides, 2025).
#include <deque>
#include <numeric>

#include "../saved_fields.hpp"
#include "perturbations.hpp"
#include "tour.hpp"
#include "whole_swarm.hpp"

namespace plait {
namespace {

/// What the swarm needs to pass through one unit.
struct Visit {
  Visit(Context& context, const Units& units, std::size_t unit, const Coordinates& all)
      : problem(units[unit].problem),
        swarm(context, problem),
        own(context, all, units.own_coordinates(unit), 1, problem.data->rows.size()),
        coordinates(coordinates_of(*context.problem().prior, units[unit].terms)) {
    std::vector<std::size_t> listed = units.common_coordinates();
    listed.insert(listed.end(), own.moved().begin(), own.moved().end());
    for (const std::size_t k : coordinates)
      places.push_back(std::ranges::find(listed, k) - listed.begin());
  }

  const Problem& problem;
  WholeSwarm swarm;
  Perturbations own;
  std::vector<std::size_t> coordinates;  ///< The panel's, for each of the unit's.
  std::vector<Eigen::Index> places;      ///< Of those, among the shared and then its own.
};

class UnitTour final : public Tour {
 public:
  UnitTour(Context& context, const Units& units, const Coordinates& coordinates)
      : dimension_(coordinates.dimension()),
        rows_(context.problem().data->rows.size()),
        shared_(context, coordinates, units.common_coordinates(), units.size(), rows_) {
    for (std::size_t unit = 0; unit < units.size(); ++unit)
      visits_.emplace_back(context, units, unit, coordinates);
  }

  std::vector<std::size_t> columns() const override {
    std::vector<std::size_t> all(dimension_);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  void start(View<const double> scales, const std::vector<std::size_t>& initial) override {
    shared_.start(scales, initial);
    for (Visit& visit : visits_) visit.own.start(scales, initial);
  }

  Lap go(Eigen::MatrixXd& positions, std::size_t iteration, Failures& failures,
         Random& random) override {
    const Moments before(positions(Eigen::indexing::all, shared_.moved()));
    const RandomWalk walk = shared_.walk(iteration, before);
    Lap lap = {.mean = Eigen::VectorXd::Zero(positions.cols())};
    std::vector<Index> founders(positions.rows());
    std::iota(founders.begin(), founders.end(), 0);
    for (Visit& visit : visits_) {
      Swarm::Outcome pass = pass_through(visit, positions, walk, iteration, failures, random);
      lap.log_likelihood += pass.log_likelihood;
      lap.kinship += kinship(pass.founders) / static_cast<double>(visits_.size());
      for (Index& founder : pass.founders) founder = founders[founder];
      founders = pass.founders;
      const double share =
          static_cast<double>(visit.problem.data->rows.size()) / static_cast<double>(rows_);
      lap.mean(visit.coordinates) += share * pass.mean_on_way;
      lap.mean(visit.own.moved()) /= share;
    }
    shared_.adapt(iteration, before, Moments(positions(Eigen::indexing::all, shared_.moved())),
                  kinship(founders));
    return lap;
  }

  void checkpoint(Archive& archive) override {
    shared_.checkpoint(archive);
    for (std::size_t unit = 0; unit < visits_.size(); ++unit)
      visits_[unit].own.checkpoint(numbered_part(archive, unit));
  }

 private:
  Swarm::Outcome pass_through(Visit& visit, Eigen::MatrixXd& all, const RandomWalk& shared,
                              std::size_t iteration, Failures& failures, Random& random) {
    const std::vector<std::size_t>& own = visit.own.moved();
    // Resampling leaves relatives side by side, which would tie a unit's values to the shared ones.
    for (Eigen::Index i = 1; i < all.rows() && !own.empty() && visits_.size() > 1; ++i) {
      const auto other = static_cast<Eigen::Index>(random.below(i + 1));
      for (const std::size_t k : own) std::swap(all(i, k), all(other, k));
    }
    const Moments before(all(Eigen::indexing::all, own));
    const RandomWalk both = side_by_side(shared, visit.own.walk(iteration, before));
    const RandomWalk walk = {both.first_row(visit.places, Eigen::indexing::all),
                             both.later_rows(visit.places, Eigen::indexing::all)};
    Eigen::MatrixXd positions = all(Eigen::indexing::all, visit.coordinates);
    Swarm::Outcome pass = visit.swarm.filter(positions, {walk}, failures, random)[0];
    all(Eigen::indexing::all, visit.coordinates) = positions;
    visit.own.adapt(iteration, before, Moments(all(Eigen::indexing::all, own)),
                    kinship(pass.founders));
    return pass;
  }

  std::size_t dimension_;
  std::size_t rows_;
  Perturbations shared_;
  std::deque<Visit> visits_;
};

}  // namespace

std::unique_ptr<Tour> make_unit_tour(Context& context, const Units& units,
                                     const Coordinates& coordinates) {
  return std::make_unique<UnitTour>(context, units, coordinates);
}

}  // namespace plait
