#pragma once

#include <array>
#include <vector>

#include "plait/abi/context.hpp"
#include "plait/abi/noise_form.hpp"
#include "plait/abi/steering.hpp"

namespace plait::gaussian {

/// The noise form of a model that has `LinearDynamics`, with one step to each row. It has no
/// derivatives by the parameters, and is evaluated at all places at once.
class LinearForm final : public NoiseForm, public Steering {
 public:
  explicit LinearForm(const Problem& problem) : problem_(problem) {}

  const Shape& shape() const override;
  std::size_t steps(const Row& /*row*/) const override { return 1; }
  Evaluator* evaluator(View<const Row> rows) const override;

  void steered_step(const Parameters& parameters, const Row& row, std::size_t step,
                    const ConstBlock& previous, const ConstBlock& controls,
                    const Block& results) const override;
  bool needs_keys() const override { return false; }
  bool has_exact_form() const override { return true; }

 private:
  Problem problem_;
  mutable std::array<std::vector<Entry>, 4> entries_;
  mutable Shape shape_;
};

}  // namespace plait::gaussian
