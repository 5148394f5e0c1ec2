#pragma once

#include <vector>

#include "plait/toolkit/bound_model.hpp"

namespace plait::gaussian {

class Approximation;

/// A Gaussian approximation of the smoothing law under linear dynamics, as a Markov chain from row
/// to row. At each row, the model's move times the stand-ins for the observation and for the later
/// rows, over the last of those at the row before, is the chain's move times a constant.
class Sites {
 public:
  /// The log of a stand-in: slope' d - d' curvature d / 2, where d is a state less the centre.
  template <class Number>
  struct Quadratic {
    Number* slope;
    Number* curvature;
  };

  template <class Number>
  struct Site {
    Number* log_constant;  ///< The sum of the constants' logs up to this row.
    Number* centre;
    Quadratic<Number> observation;
    Quadratic<Number> future;
    /// A row for each state: an offset, and slopes by the earlier states and by the noises.
    Number* move;
  };

  explicit Sites(const Problem& problem);

  std::size_t size() const { return size_; }
  /// The length of a row of a move.
  std::size_t width() const { return width_; }
  Site<double> operator[](std::size_t row) { return at(&values_[row * stride_]); }
  Site<const double> operator[](std::size_t row) const { return at(&values_[row * stride_]); }
  double log_constant() const { return values_[values_.size() - stride_]; }

  /// The approximation's moves must be the model's own. Returns false if they are not finite.
  bool follow(const Approximation& approximation);
  /// Takes the model's moves, with no stand-ins.
  void clear(const BoundModel& model);

 private:
  template <class Number>
  Site<Number> at(Number* own) const {
    Number* const observation = own + 1 + size_;
    Number* const future = observation + size_ + size_ * size_;
    return {own,
            own + 1,
            {observation, observation + size_},
            {future, future + size_},
            future + size_ + size_ * size_};
  }

  void take_stand_ins(const Approximation& approximation, std::size_t row);
  double take_move(const Approximation& approximation, std::size_t row);

  std::size_t size_;
  std::size_t width_;
  std::size_t stride_;
  std::vector<double> values_;
  std::vector<double> scratch_;
};

}  // namespace plait::gaussian
