// Sequential quasi-Monte Carlo: Gerber and Chopin (2015); Finke, Doucet and Johansen (2016),
// example 2.
#include <boost/random/sobol.hpp>

#include "plait/math/normal_quantile.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/space_order.hpp"
#include "plait/toolkit/particle_filter.hpp"
#include "plait/toolkit/selection.hpp"

namespace plait {
namespace {

/// Each particle has a Sobol point. Its first coordinate picks the parent, among particles in
/// spatial order, and the others are its noise. A fresh digital shift makes each point uniform.
class Sqmc final : public Implements<ParticleFilter, FreePass> {
 public:
  explicit Sqmc(Context& context) : Implements(context, Importance::chosen(context)) {
    const ModelInfo& info = model_.model().info();
    coordinates_ = 1 + std::max(info.initial_noise, info.transition_noise);
    if (coordinates_ > boost::random::default_sobol_table::max_dimension) {
      Options(context).fail(
          "the model has more noises than a Sobol point has coordinates. Use filter bootstrap.");
    }
  }

 private:
  void draw_ancestors(const Weighted& parents, Random& random, View<Index> ancestors) override {
    const View<double> fractions = fractions_.take(ancestors.size());
    shifted(0, random, fractions);
    selector_.locate(order_.sort(parents), fractions.data(), ancestors);
    order_.restore(ancestors);
  }

  ConstBlock joint_noise(const Row& row, Random& random) override {
    const Block noise = joint_.block(model_.noise(row), particles());
    for (std::size_t k = 0; k < noise.components; ++k) {
      const View<double> values(noise[k], noise.count);
      shifted(k + 1, random, values);
      for (double& value : values) value = normal_quantile(value);
    }
    return noise;
  }

  /// One coordinate of every point, in (0, 1).
  void shifted(std::size_t coordinate, Random& random, View<double> values) {
    if (points_.size() != values.size() * coordinates_) make_points(values.size());
    const std::uint64_t shift = random();
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] =
          (static_cast<double>((points_[coordinate * values.size() + i] ^ shift) >> 12) + 0.5) *
          0x1p-52;
    }
  }

  void make_points(std::size_t count) {
    // Boost's sequence leaves out the origin, without which the points are not a net.
    boost::random::sobol sequence(coordinates_);
    points_.assign(count * coordinates_, 0);
    for (std::size_t i = 1; i < count; ++i) {
      for (std::size_t k = 0; k < coordinates_; ++k) points_[k * count + i] = sequence();
    }
  }

  std::size_t coordinates_;
  std::vector<std::uint64_t> points_;
  SpaceOrder order_;
  Selector selector_;
  Buffer<> fractions_;
  Buffer<> joint_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Sqmc)
