// With one state and one observation, the model is two simple regressions.
#pragma once

#include "plait/abi/learning.hpp"
#include "system.hpp"

namespace plait::linear_gaussian {

/// For a scalar system only. A parameter is conjugate if it stands in exactly one place: as the
/// offset, the coefficient or the standard deviation of the transition or of the observation.
class Statistics : public SufficientStatistics {
 public:
  std::size_t statistics() const override;
  ConjugateForm conjugacy(std::size_t parameter) const override;
  bool shapes_first_state(std::size_t parameter) const override;
  void accumulate(const Row& row, const ConstBlock& previous, const ConstBlock& states,
                  const Block& sums) const override;
  void likelihood(std::size_t parameter, const Parameters& parameters, const Sums& sums,
                  const Block& coefficients) const override;

 protected:
  ~Statistics() = default;

 private:
  virtual const System& system() const = 0;
};

}  // namespace plait::linear_gaussian
