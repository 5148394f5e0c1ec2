#include "../common/maximum/maximum_sampler.hpp"

namespace plait {
namespace {

class If2 final : public MaximumSampler {
 public:
  explicit If2(Context& context) : MaximumSampler(context, Route::exact_or_iterated) {}
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::If2)
