// Jacob, Lindsten and Schön (2016), section 2.4: the matrix with the largest diagonal.
#include "plait/toolkit/couplings.hpp"
#include "plait/toolkit/filtering/maximal_coupling.hpp"

namespace plait {
namespace {

class IndexCoupling final : public MatrixCoupling {
  void draw_from_rows(const Resampled& leader, const Resampled& follower, Random& random) override {
    maximal_.follow(leader, follower, random);
  }

  MaximalCoupling maximal_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::IndexCoupling)
