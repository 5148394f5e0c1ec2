#include "swarm.hpp"

#include <numeric>
#include <utility>

#include "plait/toolkit/noise.hpp"

namespace plait {

RandomWalk side_by_side(const RandomWalk& first, const RandomWalk& second) {
  const auto join = [](const Eigen::MatrixXd& one, const Eigen::MatrixXd& other) {
    Eigen::MatrixXd both =
        Eigen::MatrixXd::Zero(one.rows() + other.rows(), one.cols() + other.cols());
    both.topLeftCorner(one.rows(), one.cols()) = one;
    both.bottomRightCorner(other.rows(), other.cols()) = other;
    return both;
  };
  return {join(first.first_row, second.first_row), join(first.later_rows, second.later_rows)};
}

Moments::Moments(const Eigen::MatrixXd& positions) : mean(positions.colwise().mean()) {
  const Eigen::MatrixXd centred = positions.rowwise() - mean.transpose();
  covariance = centred.transpose().lazyProduct(centred) / static_cast<double>(positions.rows());
}

double kinship(const std::vector<Index>& founders) {
  std::vector<double> shares(founders.size());
  for (const Index founder : founders) shares[founder] += 1 / static_cast<double>(shares.size());
  return std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0);
}

Swarm::Swarm(const Context& context, const Problem& problem, std::vector<Section> sections,
             std::size_t part_size)
    : coordinates_(problem),
      model_(problem),
      sections_(std::move(sections)),
      part_size_(part_size),
      chunks_(context) {}

void Swarm::allocate(std::size_t count) {
  std::size_t places = 0;
  for (const Section& section : sections_) places += section.members.places.size();
  const Block all = room_.block(2 * columns() + 2 * model_.dimension() + places, count);
  std::fill(all.data, all[all.components], 0.0);
  std::size_t taken = 0;
  const auto take = [&](std::size_t components) {
    return components_of(all, std::exchange(taken, taken + components), components);
  };
  positions_ = take(columns());
  perturbed_ = take(columns());
  previous_ = take(model_.dimension());
  states_ = take(model_.dimension());
  log_weights_ = take(places);
  noises_.resize(parts());
  earlier_founders_.resize(count);
  make_room();
}

// Ionides, Nguyen, Atchadé, Stoev and King (2015): the inner loop of algorithm IF2.
std::vector<Swarm::Outcome> Swarm::filter(Eigen::MatrixXd& positions,
                                          const std::vector<RandomWalk>& walks, Failures& failures,
                                          Random& random) {
  if (static_cast<std::size_t>(positions.rows()) != size()) allocate(positions.rows());
  as_matrix(positions_) = positions;
  std::vector<Outcome> outcomes(sections_.size(), {.founders = std::vector<Index>(size())});
  for (std::size_t k = 0; k < sections_.size(); ++k) {
    outcomes[k].mean_on_way.setZero(static_cast<Eigen::Index>(sections_[k].size));
    std::iota(outcomes[k].founders.begin(), outcomes[k].founders.end(), 0);
  }
  for (const Row& row : model_.rows()) {
    advance(row, walks, random);
    for (std::size_t k = 0; k < sections_.size(); ++k) {
      const Section& section = sections_[k];
      const bool is_observed = section.members.is_observed(row);
      const double term = is_observed ? weigh(row, k, failures) : 0;
      outcomes[k].log_likelihood += term;
      // A row that no particle can explain is passed over, so that the other rows may still guide.
      resample(section, is_observed && term > -infinity, outcomes[k].founders, random);
      outcomes[k].mean_on_way += as_matrix(components_of(positions_, section.first, section.size))
                                     .colwise()
                                     .mean()
                                     .transpose();
    }
    end_row(row);
  }
  for (Outcome& outcome : outcomes)
    outcome.mean_on_way /= static_cast<double>(model_.rows().size());
  positions = as_matrix(positions_);
  return outcomes;
}

/// Each part has a stream of its own, so the threads that share them change no draw.
void Swarm::advance(const Row& row, const std::vector<RandomWalk>& walks, Random& random) {
  const auto root_of = [&](const RandomWalk& walk) -> const Eigen::MatrixXd& {
    return row.index == 0 ? walk.first_row : walk.later_rows;
  };
  std::size_t steps = 0;
  for (const RandomWalk& walk : walks) steps += root_of(walk).cols();
  const std::uint64_t key = random();
  const auto advance_part = [&](std::size_t first, std::size_t count) {
    Random own = {key, first};
    const Block noise = noises_[part_of(first)].block(steps + model_.noise(row), count);
    fill_normal(own, noise);
    std::size_t used = 0;
    for (std::size_t k = 0; k < walks.size(); ++k) {
      const Eigen::MatrixXd& root = root_of(walks[k]);
      perturb(sections_[k], first, root, components_of(noise, used, root.cols()));
      used += root.cols();
    }
    move(row, first, components_of(noise, steps, model_.noise(row)));
  };
  chunks_.each(size(), advance_part, part_size_);
}

void Swarm::perturb(const Section& section, std::size_t first, const Eigen::MatrixXd& root,
                    const ConstBlock& noise) {
  for (Eigen::Index k = 0; k < root.rows(); ++k) {
    const View<double> column = {perturbed_[section.first + k] + first, noise.count};
    std::copy_n(positions_[section.first + k] + first, noise.count, column.begin());
    for (Eigen::Index j = 0; j < root.cols(); ++j) {
      if (root(k, j) != 0) add(column, noise[j], root(k, j));
    }
  }
}

double Swarm::weigh(const Row& row, std::size_t section, Failures& failures) {
  const View<double> logs = sections_[section].members.sum_log_densities(log_weights_);
  const double log_mean = weights_.assign_logs(states_, logs.data());
  if (!std::isnan(log_mean)) return log_mean;
  const std::size_t first = (std::ranges::find_if(logs, is_fault) - logs.begin()) % size();
  if (2 * static_cast<std::size_t>(std::ranges::count_if(logs, is_fault)) > size())
    blame(row, section, first);
  std::ranges::replace_if(logs, is_fault, -infinity);
  const double of_others = weights_.assign_logs(states_, logs.data());
  if (std::isnan(of_others)) blame(row, section, first);
  failures.succeeds({}, [&] { blame(row, section, first); });
  return of_others;
}

void Swarm::blame(const Row& row, std::size_t section, std::size_t particle) {
  model_.bind(parameters_of(section, particle));
  model_.fault("observation_log_density", row, states_, /*or_before=*/true);
}

void Swarm::resample(const Section& section, bool by_weight, std::vector<Index>& founders,
                     Random& random) {
  const View<Index> ancestors = ancestors_.take(size());
  if (!by_weight) {
    identity(ancestors);
  } else if (sections_.size() == 1) {
    Selector().systematic(weights_, random.uniform(), ancestors);
  } else {
    block_selector_.select(weights_, random.uniform(), ancestors);
  }
  gather(components_of(perturbed_, section.first, section.size), ancestors.data(),
         components_of(positions_, section.first, section.size));
  gather_components(states_, ancestors.data(), section.members.states, previous_);
  std::swap(founders, earlier_founders_);
  for (std::size_t i = 0; i < size(); ++i) founders[i] = earlier_founders_[ancestors[i]];
}

}  // namespace plait
