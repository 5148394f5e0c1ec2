#pragma once

#include <Eigen/Core>
#include <vector>

#include "coordinates.hpp"
#include "correction.hpp"
#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/mcmc/failures.hpp"
#include "plait/toolkit/metropolis.hpp"

namespace plait {

/// The log-likelihood or the log-posterior of a series or a panel, as a function of the position.
///
/// It is -infinity where the prior or the model rules the position out, and where the computation
/// fails. Every pass has the same random numbers.
class Objective {
 public:
  /// The posterior is the density of the position, so it has the Jacobian.
  enum class Kind { likelihood, posterior };
  /// What gives the likelihood: the filter's pass, or its `ApproximateLikelihood`.
  enum class Source { pass, approximation };

  /// `filter` was made for `problem`, and outlives this.
  Objective(const Problem& problem, Filter& filter, Kind kind, Source source = Source::pass);

  Eigen::Index dimension() const { return static_cast<Eigen::Index>(point_.position.size()); }
  const Coordinates& coordinates() const { return coordinates_; }
  /// See `Coordinates::scales`.
  Eigen::VectorXd scales(const Eigen::VectorXd& position) const {
    return Eigen::VectorXd::Map(coordinates_.scales(position).data(), dimension());
  }

  /// Otherwise a gradient comes from central differences, at two passes for each coordinate that
  /// is shared or is one unit's.
  bool has_exact_gradient() const {
    return gradient_filter_ != nullptr || approximate_gradient_ != nullptr;
  }

  /// Then it is smooth where the model rounds, and is only as precise as an iteration leaves it.
  bool is_approximate() const { return approximation_ != nullptr; }

  /// Adds this to the log-likelihood from now on. It may be null, and must outlive its use.
  void correct_by(const Correction* correction) { correction_ = correction; }

  /// Has an approximation start from its fit at this position, and forget where it has been.
  void anchor(const Eigen::VectorXd& position);
  /// Has it start from its last fit, which is cheaper. Only `anchor` undoes that.
  void advance_anchor();

  double value(const Eigen::VectorXd& position);
  /// The gradient is finite if the result is, and means nothing otherwise.
  double value(const Eigen::VectorXd& position, Eigen::VectorXd& gradient);

  /// Second derivatives, from the gradients `steps` away to each side, or to one side where the
  /// other is impossible. Where both are, the coordinate's row and column are 0.
  Eigen::MatrixXd hessian(const Eigen::VectorXd& position, const Eigen::VectorXd& steps);

  /// That of the last `value`: its parameters, log-prior and log-likelihood.
  const Point& point() const { return point_; }

  /// It counts every pass here. The owner reports them, and saves them if it needs to.
  Failures& failures() { return failures_; }

 private:
  /// A coordinate, and the unit whose likelihood alone it moves.
  struct Member {
    Eigen::Index coordinate;
    std::size_t unit;
  };
  /// Coordinates that no unit has two of, so that one pass measures them all.
  using Group = std::vector<Member>;
  static constexpr auto every_unit = static_cast<std::size_t>(-1);

  void form_groups(const Problem& problem);
  /// Fills in the point, and `by_parameters_` if that is wanted.
  bool evaluate(Point& point, bool with_gradient);
  double log_likelihood(const Point& point, bool with_gradient);
  double height() const;
  void add_differences(Eigen::VectorXd& gradient);
  /// The log-likelihood of each unit and then of all, with the group moved by a multiple of
  /// `steps`.
  std::vector<double> shifted_factors(const Group& group, const std::vector<double>& steps,
                                      double multiple);
  std::vector<double> factors_at(const Point& point) const;

  const Prior& prior_;
  Filter& filter_;
  LikelihoodGradient* gradient_filter_ = nullptr;
  ApproximateLikelihood* approximation_ = nullptr;
  ApproximateGradient* approximate_gradient_ = nullptr;
  const Correction* correction_ = nullptr;
  Kind kind_;
  Coordinates coordinates_;
  Point point_;
  std::vector<double> by_parameters_;
  std::vector<Group> groups_;
  std::vector<std::vector<std::size_t>> own_coordinates_;  ///< Of each unit.
  Failures failures_;
};

}  // namespace plait
