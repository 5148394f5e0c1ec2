#pragma once

#include "climber.hpp"
#include "covariances.hpp"

namespace plait::gaussian {

/// The derivative of Laplace's approximation by the parameters. The height is level at the mode,
/// but the determinant is not, so one more solve says how the mode's moving changes that.
class LaplaceGradient {
 public:
  explicit LaplaceGradient(const Course& course);

  /// At the climber's mode. `factors` are those of the determinant, from which its expansion and
  /// rule came, and `hessian` is the nearest to the true one.
  void find(Climber& climber, const Factors& factors, const Factors& hessian,
            View<double> gradient);

 private:
  using Output = NoiseForm::Output;

  /// What each output of a part is multiplied by.
  struct Weights {
    Block values, slopes, curvatures;
    std::array<Buffer<>, 3> memory;
  };

  void weigh_determinant(const Expansion& expansion, const Factors& factors);
  void weigh_mode(const Expansion& expansion, const Path& costates);
  void pull_back(Expansion& expansion, const Expansion::Piece& piece, Output output,
                 double* gradient, bool moves_mode);
  Weights& weights_of(const Expansion::Piece& piece) {
    return weights_[static_cast<std::size_t>(piece.part)];
  }

  const Course& course_;
  Covariances covariances_;
  std::array<Weights, 3> weights_;
  Path by_path_;  ///< The derivative of the determinant's term, and then the solve's rule.
  Path by_costates_;
  Path response_;
  Buffer<> by_inputs_;
};

}  // namespace plait::gaussian
