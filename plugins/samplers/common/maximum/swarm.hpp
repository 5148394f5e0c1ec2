#pragma once

#include <Eigen/Core>

#include "../coordinates.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/blocks.hpp"
#include "plait/toolkit/mcmc/failures.hpp"

namespace plait {

/// The perturbations of one iteration. Each is the matrix times a vector of standard normals.
struct RandomWalk {
  Eigen::MatrixXd first_row;
  Eigen::MatrixXd later_rows;
};

/// Two independent walks as one, whose coordinates are those of the first and then the second's.
RandomWalk side_by_side(const RandomWalk& first, const RandomWalk& second);

/// Of positions, with a row for each particle.
struct Moments {
  explicit Moments(const Eigen::MatrixXd& positions);

  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
};

/// The chance that two particles descend from the same founder.
double kinship(const std::vector<Index>& founders);

/// A row for each particle.
inline auto as_matrix(const Block& block) {
  return Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>(
      block.data, static_cast<Eigen::Index>(block.count),
      static_cast<Eigen::Index>(block.components),
      Eigen::OuterStride<>(static_cast<Eigen::Index>(block.stride)));
}

/// Takes particles that each have parameters of their own through one series. A derived class says
/// how the model moves at a particle's position.
class Swarm {
 public:
  /// Some neighbouring columns of the positions, which are resampled with the members' states.
  struct Section {
    std::size_t first = 0;
    std::size_t size = 0;
    BlockMembers members;
  };

  /// Of one section.
  struct Outcome {
    double log_likelihood = 0;    ///< Of the model whose parameters wander.
    Eigen::VectorXd mean_on_way;  ///< The swarm's mean, averaged over the rows.
    std::vector<Index> founders;  ///< Each particle's ancestor at the start of the pass.
  };

  Swarm(const Swarm&) = delete;
  Swarm& operator=(const Swarm&) = delete;
  virtual ~Swarm() = default;

  const Coordinates& coordinates() const { return coordinates_; }
  const std::vector<Section>& sections() const { return sections_; }
  std::size_t columns() const { return sections_.back().first + sections_.back().size; }

  /// One pass of a bootstrap filter, with each section perturbed by its walk before each row.
  /// `positions` has a row for each particle, which the model allows. It is left as they are at the
  /// end. A particle whose weight cannot be computed is dropped, and that counts as one failure.
  std::vector<Outcome> filter(Eigen::MatrixXd& positions, const std::vector<RandomWalk>& walks,
                              Failures& failures, Random& random);

 protected:
  /// Threads share the swarm in parts of `part_size` particles.
  Swarm(const Context& context, const Problem& problem, std::vector<Section> sections,
        std::size_t part_size);

  std::size_t size() const { return positions_.count; }
  std::size_t parts() const { return (size() + part_size_ - 1) / part_size_; }
  std::size_t part_of(std::size_t particle) const { return particle / part_size_; }

  /// Called when the swarm has a new size.
  virtual void make_room() = 0;
  /// Writes `states_` and `log_weights_` for one part, from `previous_` and `perturbed_`.
  virtual void move(const Row& row, std::size_t first, const ConstBlock& noise) = 0;
  /// The parameters at which a section of a particle was last moved.
  virtual std::vector<double> parameters_of(std::size_t section, std::size_t particle) const = 0;
  /// May change `positions_`, once they are resampled.
  virtual void end_row(const Row& /*row*/) {}

  Coordinates coordinates_;
  BoundModel model_;
  Block positions_, perturbed_, previous_, states_;
  Block log_weights_;  ///< A component for each place.

 private:
  void allocate(std::size_t count);
  void advance(const Row& row, const std::vector<RandomWalk>& walks, Random& random);
  void perturb(const Section& section, std::size_t first, const Eigen::MatrixXd& root,
               const ConstBlock& noise);
  double weigh(const Row& row, std::size_t section, Failures& failures);
  [[noreturn]] void blame(const Row& row, std::size_t section, std::size_t particle);
  void resample(const Section& section, bool by_weight, std::vector<Index>& founders,
                Random& random);

  std::vector<Section> sections_;
  std::size_t part_size_;
  Chunks chunks_;
  std::vector<Buffer<>> noises_;  ///< One for each part.
  std::vector<Index> earlier_founders_;
  Weights weights_;
  SlotKeepingSelector block_selector_;
  Buffer<> room_;
  Buffer<Index> ancestors_;
};

}  // namespace plait
