// A filter whose draws of counts a Gaussian approximation tilts, and whose weights look ahead.
#include "../common/steering/steered_filter.hpp"

namespace plait::gaussian {
namespace {

class Guided final : public SteeredFilter {
 public:
  explicit Guided(Context& context) : SteeredFilter(context, "guided") {
    if (has_counts(*context.problem().model)) return;
    throw InputError(std::string("filter guided needs draws of counts, which model \"") +
                     context.problem().model_name + "\" lacks. Use filter twisted.");
  }
};

}  // namespace
}  // namespace plait::gaussian

PLAIT_EXPORT(plait::gaussian::Guided)
