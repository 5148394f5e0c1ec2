// Fearnhead and Sherlock, section 1.4.2: the non-centred parameterisation.
#include "../common/reparameterised_kernel.hpp"

namespace plait {
namespace {

class NonCentred final : public ReparameterisedKernel {
 public:
  explicit NonCentred(Context& context) : ReparameterisedKernel(context, {Form::non_centred}) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::NonCentred)
