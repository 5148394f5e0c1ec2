// Ionides, Nguyen, Atchadé, Stoev and King (2015): the outer loop of algorithm IF2.
#include <optional>

#include "initial_parameters.hpp"
#include "perturbations.hpp"
#include "plait/checkpoint.hpp"
#include "plait/toolkit/filtering/particle_count.hpp"
#include "search.hpp"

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

class IteratedFiltering final : public Search {
 public:
  IteratedFiltering(Context& context, const Coordinates& coordinates)
      : context_(context),
        coordinates_(coordinates),
        initial_(named_coordinates(Options(context)["initial_parameters"], coordinates)),
        particles_(Options(context)["particles"]),
        most_particles_(Options(context)["max_particles"].count()),
        perturbations_(context, coordinates, context.problem().data->rows.size()),
        swarm_(context, coordinates) {}

  void start(const Place& first, Random& random) override {
    if (!initial_)
      initial_ = find_initial_parameters(context_.problem(), coordinates_, first.position, random);
    std::string names;
    for (const std::size_t k : *initial_)
      names.append(names.empty() ? "" : " ").append(coordinates_.term(k).name);
    if (!names.empty()) context_.note("perturbed only at the start", names.c_str());
    perturbations_.start(first.position, *initial_);
    particles_.suggest(std::min(first_particles, most_particles_));
    swarm_.gather_at(first.position, particles_);
    sums_.assign(first.position.size(), 0);
  }

  void improve(Place& place, std::size_t iteration, Random& random) override {
    const Swarm::Moments before = swarm_.moments();
    const Swarm::Outcome pass = swarm_.filter(perturbations_.walk(iteration, before), random);
    perturbations_.adapt(iteration, before, swarm_.moments(), pass.kinship);
    place = {average_with(pass.mean_on_way), pass.log_likelihood};
    tune_particles(iteration, pass.kinship);
  }

  void checkpoint(Archive& archive) override {
    perturbations_.checkpoint(archive);
    swarm_.checkpoint(archive);
    exchange(archive, "sums", sums_);
    exchange(archive, "kinship", kinship_);
  }

 private:
  static constexpr std::size_t first_particles = 1024;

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
    constexpr double highest_kinship = 0.25;
    kinship_ += 0.3 * (kinship - kinship_);
    if (iteration >= first_tuned && kinship_ > highest_kinship &&
        particles_.suggest(std::min(padded(swarm_.size() * 9 / 8), most_particles_))) {
      swarm_.resize(particles_);
    }
    context_.note("particles", std::to_string(swarm_.size()).c_str());
  }

  Context& context_;
  const Coordinates& coordinates_;
  std::optional<std::vector<std::size_t>> initial_;
  ParticleCount particles_;
  std::size_t most_particles_;
  Perturbations perturbations_;
  Swarm swarm_;
  std::vector<double> sums_;  ///< Of the means of the first 0, 1, 2, ... passes.
  double kinship_ = 1;        ///< Smoothed over the last few passes.
};

}  // namespace

std::unique_ptr<Search> make_iterated_filtering(Context& context, const Coordinates& coordinates) {
  return std::make_unique<IteratedFiltering>(context, coordinates);
}

}  // namespace plait
