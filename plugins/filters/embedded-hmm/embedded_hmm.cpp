// The original embedded hidden Markov model: Neal (2003); Finke, Doucet and Johansen (2016),
// section 3.
#include <Eigen/Core>

#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/multivariate_normal.hpp"
#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/modelling/continuity.hpp"
#include "plait/toolkit/particle_filter.hpp"

namespace plait {
namespace {

/// The law of each row's state before any data, for a model with linear dynamics.
class PriorMarginals {
 public:
  /// Rows come in order. Returns false if the law is degenerate.
  bool advance(const BoundModel& model, const Row& row, MultivariateNormal& shape) {
    const auto size = static_cast<Eigen::Index>(model.dimension());
    if (row.index == 0) {
      mean_.setZero(size);
      covariance_.setZero(size, size);
    }
    model.capability<LinearDynamics>()->dynamics(
        model.parameters().data, row,
        {offset_.setZero(size).data(), matrix_.setZero(size, size).data(),
         root_.setZero(size, static_cast<Eigen::Index>(model.noise(row))).data()});
    offset_ += matrix_.lazyProduct(mean_);
    mean_ = offset_;
    half_ = matrix_.lazyProduct(covariance_);
    covariance_ = half_.lazyProduct(matrix_.transpose()) + root_.lazyProduct(root_.transpose());
    return shape.assign(mean_, covariance_);
  }

 private:
  Eigen::VectorXd mean_, offset_;
  Eigen::MatrixXd covariance_, matrix_, root_, half_;
};

/// Each row has a pool of states, drawn without regard to the other rows. The forward algorithm
/// sums over all paths through the pools, at a cost of N^2 a row, and a path is sampled backward.
class EmbeddedHmm final : public Implements<ParticleFilter, FreePass, ConditionalPass> {
 public:
  explicit EmbeddedHmm(Context& context)
      : Implements(context),
        pool_(model_.dimension(), context),
        given_pool_(Options(context)["sd"].given() || Options(context)["covariance"].given()),
        chained_(Options(context)["pool"].is("metropolis")),
        step_(Options(context)["step"].number_or(1 / std::sqrt(model_.dimension()))),
        state_(model_.dimension()),
        candidate_(state_) {
    require_continuous_states(context);
    if (!given_pool_ &&
        (Options(context)["mean"].given() || model_.capability<LinearDynamics>() == nullptr)) {
      Options(context).fail(
          R"(give the law of the pools, as "mean" and "sd". Only for a model with )"
          "linear-dynamics can both be left out.");
    }
  }

  const char* refusal(bool is_conditional, PathMethod path) const override {
    if (path == PathMethod::trace || path == PathMethod::ancestor) {
      return "the states of an embedded HMM have no ancestors, so its paths are sampled backward";
    }
    return ParticleFilter::refusal(is_conditional, path);
  }

 private:
  bool has_ancestors() const override { return false; }

  double advance(const Row& row, Random& random) override {
    if (!given_pool_ && !marginals_.advance(model_, row, pool_)) return -infinity;
    const Block states = history_.states(row.index);
    const View<double> log_weights = history_.log_weights(row.index);
    fill_pool(row, random);
    if (row.index == 0) {
      model_.joint_log_density(row, states, states, log_weights.data());
    } else {
      model_.weigh(row, states, log_weights.data());
    }
    for (std::size_t j = 0; j < states.count; ++j) {
      get_particle(states, j, state_.data());
      if (row.index > 0) {
        const double reach =
            forward_.log_mean(model_, row, state_.data(), history_.states(row.index - 1),
                              history_.log_weights(row.index - 1).data());
        log_weights[j] = reach == -infinity ? reach : log_weights[j] + reach - weights_.log_mean();
      }
      log_weights[j] -= pool_.log_density(state_);
    }
    return 0;
  }

  /// The pool's kernel is reversible, so it runs outward from the reference in both directions.
  void fill_pool(const Row& row, Random& random) {
    const Block states = history_.states(row.index);
    const std::size_t start = conditional() ? random.below(states.count) : 0;
    if (conditional()) {
      std::copy_n(reference(row), state_.size(), state_.begin());
    } else {
      draw_independent(random);
    }
    set_particle(states, start, state_.data());
    const auto extend = [&](std::size_t i) {
      chained_ ? draw_metropolis(random) : draw_independent(random);
      set_particle(states, i, state_.data());
    };
    for (std::size_t i = start + 1; i < states.count; ++i) extend(i);
    get_particle(states, start, state_.data());
    for (std::size_t i = start; i-- > 0;) extend(i);
  }

  void draw_independent(Random& random) {
    state_.assign(pool_.centre().begin(), pool_.centre().end());
    pool_.perturb(1, random, state_);
  }

  void draw_metropolis(Random& random) {
    for (std::size_t k = 0; k < state_.size(); ++k)
      candidate_[k] = state_[k] + step_ * random.normal();
    if (metropolis_accept((pool_.distance(state_) - pool_.distance(candidate_)) / 2, random)) {
      state_.swap(candidate_);
    }
  }

  MultivariateNormal pool_;
  bool given_pool_;
  bool chained_;
  double step_;
  std::vector<double> state_;
  std::vector<double> candidate_;
  PriorMarginals marginals_;
  BackwardWeights forward_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::EmbeddedHmm)
