// Yu and Meng (2011), over the two forms of Fearnhead and Sherlock, section 1.4.2.
#include "../common/reparameterised_kernel.hpp"

namespace plait {
namespace {

class Interweave final : public ReparameterisedKernel {
 public:
  explicit Interweave(Context& context)
      : ReparameterisedKernel(context, {Form::centred, Form::non_centred}) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Interweave)
