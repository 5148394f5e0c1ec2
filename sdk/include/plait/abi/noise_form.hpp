#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// An extension of `Model`: a smooth stand-in for it, in which each step is x' = f(x, e) with e
/// standard normal. A normal draw is already so. Another becomes a smooth function of one e with
/// about the same law. Gaussian approximations of the smoothing law are built from its derivatives.
///
/// No result is a fault here, since the caller may try states that the model would never reach.
class NoiseForm : public Extension<NoiseForm> {
 public:
  static constexpr const char* id = "noise-form/1";

  /// Each is a function of some *inputs*, at some *places*.
  enum class Part : std::int32_t {
    initial,      ///< f, of the states, which it ignores, and then its noises. It has one place.
    transition,   ///< f, of the earlier states and then its noises, at each step of the data.
    observation,  ///< log p(y | x), of the states, at each row. It is 0 if nothing is observed.
    /// The same with no floor and no heavy tail, so that a path far from the data is drawn to them.
    tamed_observation,
  };

  enum class Output : std::int32_t {
    values,
    slopes,
    /// Second derivatives. For a move they are of the sum of its values, each times a multiplier.
    curvatures,
    /// In the pattern of `curvatures`, for an observation: what stands in for minus those far from
    /// the mode, such as Fisher's information. It should be positive semidefinite.
    information,
    /// For a move: the sd of each draw whose noise is not among `Pattern::normals`.
    scales,
  };

  struct Entry {
    std::uint32_t row = 0;
    std::uint32_t column = 0;
  };

  /// The derivatives that may not be 0, in the order in which they are written.
  struct Pattern {
    std::size_t noises = 0;
    /// How many of the first noises lead to their draws one to one. The model's own normals come
    /// first, in its order. The rest stand for draws that only match in mean and sd, as counts do.
    std::size_t normals = 0;
    View<const Entry> slopes;      ///< Of value `row`, by input `column`.
    View<const Entry> curvatures;  ///< By two inputs, of which `row` is not the lower.
    bool is_linear = false;        ///< Whether the slopes are the same for all inputs.
    double work = 0;               ///< About how many operations the values take at one place.
  };

  struct Shape {
    Pattern initial;
    Pattern transition;
    Pattern observation;   ///< It covers the tamed one too.
    bool is_tame = false;  ///< Whether the tamed observation is the plain one.
  };

  /// The form along some rows, for one thread.
  class Evaluator : public Interface {
   public:
    /// `parameters` have their derived values, and must last until the next call.
    virtual void bind(const double* parameters) = 0;

    /// The values of a move at one place, as quickly as they can be had.
    virtual void step(Part part, std::size_t place, const double* inputs, double* states) = 0;

    /// Particle k of each block belongs to the place `first + k`. For a move's `curvatures`, the
    /// inputs are followed by a multiplier for each state.
    virtual void evaluate(Part part, Output output, std::size_t first, const ConstBlock& inputs,
                          const Block& results) = 0;

    /// The derivatives of the sum of those results, each times its weight, at all places from the
    /// first. It adds to one number for each value of the parameters, and writes a block like
    /// `inputs` unless that is empty. A weight of 0 gives 0. It is not called for `scales`.
    virtual void pull_back(Part part, Output output, const ConstBlock& inputs,
                           const ConstBlock& weights, double* by_parameters,
                           const Block& by_inputs) = 0;
  };

  /// It may take a while at first, and lives as long as the model.
  virtual const Shape& shape() const = 0;

  /// How many steps lead to a row after the first. It may be 0.
  virtual std::size_t steps(const Row& row) const = 0;

  /// The caller owns it. `rows` start with the model's first, and outlive it.
  virtual Evaluator* evaluator(View<const Row> rows) const = 0;
};

}  // namespace plait
