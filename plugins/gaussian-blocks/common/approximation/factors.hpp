#pragma once

#include "expansion.hpp"

namespace plait::gaussian {

/// How each noise leans on the inputs before it. With z a step's inputs less those of a path, the
/// mean of noise j is its shift less `dot(of(step, j), z, states + j)`.
class Gains {
 public:
  explicit Gains(const Course& course)
      : first_width_(in_fours(course.inputs(0))),
        width_(in_fours(course.inputs(1))),
        first_size_(first_width_ * course.noises(0)),
        size_(width_ * course.noises(1)),
        values_(first_size_ + (course.steps() - 1) * size_) {}

  /// How many numbers a transition has.
  std::size_t size() const { return size_; }

  /// It ends in zeros.
  double* of(std::size_t step, std::size_t noise) { return values_.data() + offset(step, noise); }
  const double* of(std::size_t step, std::size_t noise) const {
    return values_.data() + offset(step, noise);
  }

 private:
  std::size_t offset(std::size_t step, std::size_t noise) const {
    return step == 0 ? noise * first_width_ : first_size_ + (step - 1) * size_ + noise * width_;
  }

  std::size_t first_width_;
  std::size_t width_;
  std::size_t first_size_;
  std::size_t size_;
  AlignedVector<double> values_;
};

/// Minus the Hessian of an expansion's height by all its noises, factored by a backward Riccati
/// sweep. No covariance is inverted, so states may lack noise.
class Factors {
 public:
  explicit Factors(const Course& course);

  /// With `damping` added to each noise's precision, and `share` of the observations' curvature.
  /// Returns false if it is not positive definite.
  bool factor(const Expansion& expansion, double damping = 0, double share = 1);

  bool is_damped() const { return is_damped_; }
  /// Of the noises that are not diffuse, each given the inputs before it.
  double widest_variance() const { return widest_variance_; }
  double log_determinant() const { return log_determinant_; }
  const Gains& gains() const { return gains_; }
  /// Of each noise, given the inputs before it.
  const double* variances(std::size_t step) const { return variances_.noise(step); }
  /// Minus the second derivatives, by the states after a step, of the best height from there on.
  /// That takes in the step's own rows.
  Rows curvature(std::size_t step) const {
    return {const_cast<double*>(curvatures_.data()) + step * course_.states() * width_, width_};
  }

  /// Turns the gradient of a quadratic with this Hessian into its maximum's *rule*: the shift of
  /// each noise, and for the states the slope that goes with `curvature`. `defects`, if any, are
  /// added to the states at each step. Returns how far the maximum is above 0, when there are none.
  double solve(const Expansion& expansion, Path& terms, const Path* defects = nullptr) const;

  /// The change that `length` times a rule makes, under the linearised moves.
  void follow(const Expansion& expansion, const Path& rule, double length, Path& change,
              const Path* defects = nullptr) const;

  /// Turns a rule's slopes into those at the end of a change: the multipliers of the moves.
  void move_slopes(Range steps, const Path& change, Path& rule) const;

 private:
  void combine(const Expansion& expansion, std::size_t step, const Rows& joint);

  const Course& course_;
  std::size_t width_;
  Gains gains_;
  Path variances_;
  AlignedVector<double> curvatures_;
  double log_determinant_ = 0;
  double widest_variance_ = 0;
  bool is_damped_ = false;
  mutable AlignedVector<double> room_;
};

}  // namespace plait::gaussian
