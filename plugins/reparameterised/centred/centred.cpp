// Fearnhead and Sherlock, section 1.4.2: the centred parameterisation.
#include "../common/reparameterised_kernel.hpp"

namespace plait {
namespace {

class Centred final : public ReparameterisedKernel {
 public:
  explicit Centred(Context& context) : ReparameterisedKernel(context, {Form::centred}) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Centred)
