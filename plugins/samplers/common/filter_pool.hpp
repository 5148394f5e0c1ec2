#pragma once

#include <functional>
#include <mutex>

#include "plait/abi/filter.hpp"
#include "plait/abi/filter_choice.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/mcmc/failures.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"
#include "plait/toolkit/metropolis.hpp"

namespace plait {

/// Gives points their densities, for one task at a time. Searches and vague priors try parameters
/// that no model was meant for, so here a model's fault makes a point impossible, and is counted.
class Evaluator {
 public:
  Evaluator(const Prior& prior, Filter& filter, Failures& failures)
      : prior_(prior), filter_(filter), failures_(failures) {}

  /// Constrains the point, and returns its log-posterior. That may be -infinity in place of a value
  /// below `floor`.
  double evaluate(Point& point, Random& random, double floor = -infinity);

  /// Has `evaluate` use the filter's approximate likelihood, which it must have, or stop doing so.
  void approximate(bool wanted) { approximate_ = wanted; }

  /// Whether `evaluate` draws particles.
  bool noisy() const { return !approximate_ && filter_.particles() > 0; }

  /// Does other work with `filter()` at a position, and returns its result, or false after a fault.
  template <class Work>
  bool succeeds(View<const double> position, const Work& work) {
    bool result = false;
    failures_.succeeds(position, [&] { result = work(); });
    return result;
  }

  /// Says that the task moves the anchor of `filter()`, which the pool must then put back.
  void unanchor() { is_anchored_ = false; }
  bool is_anchored() const { return is_anchored_; }

  const Prior& prior() const { return prior_; }
  Filter& filter() { return filter_; }

 private:
  const Prior& prior_;
  Filter& filter_;
  Failures& failures_;
  bool approximate_ = false;
  bool is_anchored_ = true;
};

/// Copies of the sampler's filter, one for each thread at work. Which copy a task gets changes no
/// draw.
class FilterPool {
 public:
  using Task = std::function<void(std::size_t index, Evaluator& evaluator, Random& random)>;
  /// Gives an estimate at a point, which may be any of a sample that is numbered without end.
  using Estimate = std::function<double(std::size_t point, Evaluator& evaluator, Random& random)>;

  /// The copies follow `original` in their choice and their number of particles.
  FilterPool(Context& context, Filter& original) : context_(context), original_(original) {}

  /// Runs the tasks on the host's threads, each with a stream of its own. Returns how many of them
  /// met a fault.
  std::size_t run(std::size_t count, Random& random, const Task& task);

  /// The same for tasks that try one point each. If the first 32 all fail, it spares the rest and
  /// throws the cause.
  std::size_t run_points(std::size_t count, Random& random, const Task& task);

  /// Those of all the tasks. It is for the owner to report them.
  Failures& failures() { return failures_; }

  /// Raises the number of particles by the rule, until the variance is within `tolerance` times its
  /// target or they may rise no more. Returns that variance, from pairs of estimates at many
  /// points.
  double quieten(const ParticleRule& rule, double tolerance, Random& random,
                 const Estimate& estimate);

  /// See `ApproximateLikelihood::anchor`. Until it is called, a copy keeps the anchor that it has.
  void anchor(View<const double> parameters) {
    anchor_.assign(parameters.begin(), parameters.end());
  }

  /// Anchors there, and has the original choose. See `FilterChoice::choose`.
  bool choose_at(View<const double> parameters, FilterUse use);

 private:
  struct Copy {
    std::unique_ptr<Filter> filter;
    std::vector<double> anchor;
  };

  Copy borrow();
  /// With a `patience` of 0 it never gives up.
  std::size_t run_all(std::size_t count, Random& random, const Task& task, std::size_t patience);

  Context& context_;
  Filter& original_;
  std::vector<double> anchor_;
  std::vector<Copy> idle_;
  Failures failures_;
  std::mutex mutex_;
};

}  // namespace plait
