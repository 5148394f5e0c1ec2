// On a panel the swarm passes through the units in turn (Bretó, Ionides and King, 2020), and a
// unit's data resample only the parameters that it reads (Wheeler, Abkemeier and Ionides, 2025).
#include <deque>
#include <numeric>
#include <optional>

#include "../saved_fields.hpp"
#include "perturbations.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "tour.hpp"
#include "whole_swarm.hpp"

namespace plait {
namespace {

/// What the swarm needs to pass through one unit.
struct Visit {
  Visit(Context& sampler, const Units& units, std::size_t unit, const Coordinates& all)
      : context(sampler),
        problem(units[unit].problem),
        filter(units.filter(unit)),
        swarm(context, problem),
        own(context, all, units.own_coordinates(unit), 1, problem.data->rows.size()),
        coordinates(coordinates_of(*context.problem().prior, units[unit].terms)) {
    std::vector<std::size_t> listed = units.common_coordinates();
    listed.insert(listed.end(), own.moved().begin(), own.moved().end());
    for (const std::size_t k : coordinates)
      places.push_back(std::ranges::find(listed, k) - listed.begin());
  }

  /// A swarm on the filter's guided model, if it has one and can steer it at the particles' mean.
  WholeSwarm& swarm_for(const Eigen::MatrixXd& positions) {
    auto* const guidance = find<Guidance>(filter);
    if (guidance == nullptr) return swarm;
    const Eigen::VectorXd mean = positions.colwise().mean();
    const std::vector<double> parameters = swarm.coordinates().constrain(mean);
    if (auto* const approximation = find<ApproximateLikelihood>(filter))
      approximation->anchor(parameters);
    if (!guidance->guide_at(parameters)) return swarm;
    if (guided_problem.model != &guidance->guided_model()) {
      guided_problem.model = &guidance->guided_model();
      guided_swarm.emplace(context, guided_problem);
    }
    return guided_swarm.value();
  }

  const Context& context;
  const Problem& problem;
  Filter& filter;
  WholeSwarm swarm;
  Problem guided_problem = problem;
  std::optional<WholeSwarm> guided_swarm;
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
    may_guide_ = true;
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
    exchange(archive, "may_guide", may_guide_);
    for (std::size_t unit = 0; unit < visits_.size(); ++unit) {
      visits_[unit].own.checkpoint(numbered_part(archive, unit));
      checkpoint_choice(numbered_part(archive, unit), visits_[unit].filter);
    }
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
    Swarm& swarm = may_guide_ ? visit.swarm_for(positions) : visit.swarm;
    Swarm::Outcome pass = swarm.filter(positions, {walk}, failures, random)[0];
    all(Eigen::indexing::all, visit.coordinates) = positions;
    visit.own.adapt(iteration, before, Moments(all(Eigen::indexing::all, own)),
                    kinship(pass.founders));
    return pass;
  }

  std::size_t dimension_;
  std::size_t rows_;
  Perturbations shared_;
  std::deque<Visit> visits_;
  bool may_guide_ = false;  ///< A run of release 0.2 goes on as it began.
};

}  // namespace

std::unique_ptr<Tour> make_unit_tour(Context& context, const Units& units,
                                     const Coordinates& coordinates) {
  return std::make_unique<UnitTour>(context, units, coordinates);
}

}  // namespace plait
