// Ionides, Nguyen, Atchadé, Stoev and King (2015): the outer loop of algorithm IF2.
#include <optional>

#include "initial_parameters.hpp"
#include "plait/checkpoint.hpp"
#include "plait/toolkit/filtering/particle_count.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"
#include "plait/toolkit/text/words.hpp"
#include "search.hpp"
#include "tour.hpp"

namespace plait {
namespace {

/// Empty with "auto".
std::optional<std::vector<std::size_t>> named_coordinates(const Options& option,
                                                          const Coordinates& coordinates) {
  if (option.is("auto")) return std::nullopt;
  std::vector<std::size_t> all;
  for (const Options& name : option.items())
    std::ranges::copy(coordinates.named(name.text(), option), std::back_inserter(all));
  return all;
}

std::unique_ptr<Tour> choose_tour(Context& context, const Units& units,
                                  const Coordinates& coordinates) {
  const auto* const blocked = units.size() == 1 ? find<BlockedPass>(units.filter(0)) : nullptr;
  return blocked == nullptr ? make_unit_tour(context, units, coordinates)
                            : make_block_tour(context, units[0], *blocked, coordinates);
}

class IteratedFiltering final : public Search {
 public:
  IteratedFiltering(Context& context, const Units& units, const Coordinates& coordinates,
                    Failures& failures)
      : context_(context),
        failures_(failures),
        units_(units),
        coordinates_(coordinates),
        initial_(named_coordinates(Options(context)["initial_parameters"], coordinates)),
        particles_(Options(context)["particles"]),
        tour_(choose_tour(context, units, coordinates)),
        most_particles_(std::min(Options(context)["max_particles"].count(), tour_->sizes().most)) {}

  void start(const Place& first, Random& random) override {
    const Eigen::RowVectorXd position =
        Eigen::RowVectorXd::Map(first.position.data(), std::ssize(first.position));
    if (!initial_) initial_ = find_initial(position, random);
    note_initial(*initial_);
    tour_->start(coordinates_.scales(first.position), *initial_);
    particles_.suggest(std::min(tour_->sizes().first, most_particles_));
    positions_ = Eigen::RowVectorXd(position(tour_->columns()))
                     .replicate(static_cast<Eigen::Index>(particles_), 1);
    sums_.assign(first.position.size(), 0);
  }

  /// A model may throw for a whole block of particles. That iteration is then given up.
  void improve(Place& place, std::size_t iteration, Random& random) override {
    constexpr int most_lost_in_a_row = 10;
    const bool done =
        failures_.succeeds(place.position, [&] { iterate(place, iteration, random); });
    lost_in_a_row_ = done ? 0 : lost_in_a_row_ + 1;
    if (lost_in_a_row_ >= most_lost_in_a_row) throw std::runtime_error(failures_.cause());
  }

  void checkpoint(Archive& archive) override {
    tour_->checkpoint(archive);
    std::vector<double> values(positions_.data(), positions_.data() + positions_.size());
    exchange(archive, "positions", values);
    const std::ptrdiff_t columns = std::ssize(tour_->columns());
    require_saved(!values.empty() && std::ssize(values) % columns == 0, "positions");
    positions_ = Eigen::MatrixXd::Map(values.data(), std::ssize(values) / columns, columns);
    exchange(archive, "sums", sums_);
    require_saved(!sums_.empty() && sums_.size() % coordinates_.dimension() == 0, "sums");
    exchange(archive, "kinship", kinship_);
    exchange(archive, "lost_in_a_row", lost_in_a_row_);
  }

 private:
  void iterate(Place& place, std::size_t iteration, Random& random) {
    const Tour::Lap lap = tour_->go(positions_, iteration, failures_, random);
    place = {average_with(lap.mean), lap.log_likelihood};
    tune_particles(iteration, lap.kinship);
  }

  std::vector<std::size_t> coordinates_in(std::size_t unit) const {
    return coordinates_of(*context_.problem().prior, units_[unit].terms);
  }

  /// A shared parameter must be such in every unit.
  std::vector<std::size_t> find_initial(const Eigen::RowVectorXd& position, Random& random) const {
    std::vector<std::size_t> votes(coordinates_.dimension());
    for (std::size_t unit = 0; unit < units_.size(); ++unit) {
      const Problem& problem = units_[unit].problem;
      const std::vector<std::size_t> read = coordinates_in(unit);
      const Eigen::RowVectorXd own = position(read);
      for (const std::size_t k :
           find_initial_parameters(problem, Coordinates(problem), own, random))
        ++votes[read[k]];
    }
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < votes.size(); ++k) {
      if (votes[k] == (std::ranges::count(units_.common_coordinates(), k) > 0 ? units_.size() : 1))
        found.push_back(k);
    }
    return found;
  }

  /// By the names that the model has for them. Of a long list, each array is named once.
  void note_initial(const std::vector<std::size_t>& initial) {
    constexpr std::size_t most_entries = 12;
    const Coordinates of_model(units_[0].problem);
    const std::vector<std::size_t> read = coordinates_in(0);
    std::vector<std::string> names;
    for (std::size_t k = 0; k < read.size(); ++k) {
      if (std::ranges::count(initial, read[k]) > 0) names.emplace_back(of_model.term(k).name);
    }
    if (names.size() > most_entries) {
      for (std::string& name : names) name = name.substr(0, name.find('['));
      names.erase(std::unique(names.begin(), names.end()), names.end());
    }
    if (!names.empty()) context_.note("perturbed only at the start", join(names, " ").c_str());
  }

  /// Cooling does not quieten the swarm's mean, since it weakens the pull of the data as much as
  /// the noise. Averaging does (Polyak and Juditsky, 1992): here, over the last 40% of the passes.
  std::vector<double> average_with(const Eigen::VectorXd& mean) {
    const std::size_t size = coordinates_.dimension();
    const std::size_t passes = sums_.size() / size;
    const std::size_t dropped = passes * 3 / 5;
    std::vector<double> average(size);
    for (std::size_t k = 0; k < size; ++k) {
      sums_.push_back(sums_[(passes - 1) * size + k] + mean[static_cast<Eigen::Index>(k)]);
      average[k] =
          (sums_.back() - sums_[dropped * size + k]) / static_cast<double>(passes - dropped);
    }
    return average;
  }

  /// The kinship is near the variance of the log-likelihood estimate while that is small (Lee and
  /// Whiteley, 2018). At first it is high with any number of particles, since the swarm is far off.
  void tune_particles(std::size_t iteration, double kinship) {
    constexpr std::size_t first_tuned = 30;
    kinship_ += 0.3 * (kinship - kinship_);
    const auto size = static_cast<std::size_t>(positions_.rows());
    const ParticleRule rule = {.target = 0.25, .most = most_particles_, .largest_change = 1.125};
    if (iteration >= first_tuned && kinship_ > rule.target &&
        particles_.suggest(rule.choose(size, kinship_))) {
      std::vector<std::size_t> repeated(particles_);
      for (std::size_t i = 0; i < repeated.size(); ++i) repeated[i] = i * size / repeated.size();
      positions_ = Eigen::MatrixXd(positions_(repeated, Eigen::indexing::all));
    }
    context_.note("particles", std::to_string(positions_.rows()).c_str());
  }

  Context& context_;
  Failures& failures_;
  const Units& units_;
  const Coordinates& coordinates_;
  std::optional<std::vector<std::size_t>> initial_;
  ParticleCount particles_;
  std::unique_ptr<Tour> tour_;
  std::size_t most_particles_;
  Eigen::MatrixXd positions_;  ///< A row for each particle.
  std::vector<double> sums_;   ///< Of the means of the first 0, 1, 2, ... passes.
  double kinship_ = 1;         ///< Smoothed over the last few passes.
  int lost_in_a_row_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_iterated_filtering(Context& context, const Units& units,
                                                const Coordinates& coordinates,
                                                Failures& failures) {
  return std::make_unique<IteratedFiltering>(context, units, coordinates, failures);
}

}  // namespace plait
