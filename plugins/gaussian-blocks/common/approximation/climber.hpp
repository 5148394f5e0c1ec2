#pragma once

#include "factors.hpp"

namespace plait::gaussian {

/// Climbs to a mode of the noises by Newton's method. Each step runs the model's own moves under
/// the feedback of the backward sweep, as differential dynamic programming does, so every path is
/// one that the model can take.
class Climber {
 public:
  struct Goal {
    double tolerance;  ///< What a further step may still promise, in log-density.
    int most_steps;
    Curvature curvature;  ///< The most that it may use.
  };

  struct Summit {
    double height = -infinity;
    double promised = infinity;
    bool is_reached = false;
  };

  Climber(const Course& course, const NoiseForm& form, View<const Row> rows);

  /// Starts from the path with no noise.
  void start_at_rest();
  /// Starts from a path that keeps near the data: it takes in a few rows at a time.
  void start_along_data(double temper);
  /// Starts near a mode that other parameters had.
  void start_near(const Path& mode, const Path& its_costates, const Gains& its_gains);

  /// Over the expansion's window. Unless the height is -infinity, the slopes, `factors` and `rule`
  /// are then those of the path.
  Summit climb(const Goal& goal);

  /// Factors the expansion anew and finds the rule. Returns what that promises, or NaN.
  double find_rule(Factors& target, Curvature kind, double damping = 0, double share = 1);

  Expansion expansion;
  Factors factors;
  Path path;
  Path costates;  ///< The slope of the best height from there on, by each state.
  Path rule;
  std::size_t sweeps = 0;  ///< How many steps of the course have been factored, for its cost.

 private:
  double find_some_rule(bool may_be_observed);
  void steer(const Path& base, const Gains& gains, double length, Path& result);
  double try_length(double length);
  double search_line(double height, double promised);

  const Course& course_;
  Path trial_;
  Path change_;
  bool has_costates_ = false;
  double largest_ = 0;  ///< The size of the largest state on this climb.
  double length_ = 1;   ///< Of the last step, as a share of its rule.
};

}  // namespace plait::gaussian
