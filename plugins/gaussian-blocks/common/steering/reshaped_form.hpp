#pragma once

#include <vector>

#include "plait/abi/noise_form.hpp"

namespace plait::gaussian {

/// A noise form whose observations are blurred or flattened, so that its Gaussian approximation is
/// a safer guide. Until either is asked for, it is the original.
class ReshapedForm final : public NoiseForm {
 public:
  explicit ReshapedForm(const NoiseForm& original) : original_(original) {}

  const Shape& shape() const override { return original_.shape(); }
  std::size_t steps(const Row& row) const override { return original_.steps(row); }
  Evaluator* evaluator(View<const Row> rows) const override;

  /// An observation becomes its mean over the states plus and minus each of these, which have a
  /// particle for each row.
  std::vector<ConstBlock> blurs;
  /// If not empty, each row's curvature and information are multiplied by its share.
  View<const double> shares;

 private:
  const NoiseForm& original_;
};

}  // namespace plait::gaussian
