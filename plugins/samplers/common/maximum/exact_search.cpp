// Up a likelihood that has no noise.
#include "plait/checkpoint.hpp"
#include "search.hpp"
#include "treads.hpp"

namespace plait {
namespace {

class ExactSearch final : public Search {
 public:
  ExactSearch(const Problem& problem, Objective& objective, double least_gain)
      : declared_rough_(declared_rough(problem, objective)),
        objective_(objective),
        climb_(objective, least_gain),
        worth_review_(std::max(1e-5, 100 * least_gain)) {}

  void start(const Place& first, Random& /*random*/) override {
    objective_.anchor(position_of(first));
    climb_.start(position_of(first));
  }

  /// More parameters need more steps, so a row then takes more.
  void improve(Place& place, std::size_t /*iteration*/, Random& random) override {
    // The checkpoints of release 0.2 leave the position to the sampler.
    if (height() == -infinity && place.log_likelihood > -infinity)
      climb_.move_to(position_of(place));
    if (height() == -infinity) return;
    // A checkpoint has no anchor.
    if (!finished()) objective_.anchor(climb_.foothold().position);
    climb_.run(std::clamp<std::size_t>(place.position.size(), 4, 32));
    if (climb_.finished() && is_worth_review()) {
      reviewed_ = height();
      review(random);
    }
    std::ranges::copy(climb_.foothold().position, place.position.begin());
    place.log_likelihood = height();
  }

  bool finished() const override { return climb_.finished() && !is_worth_review(); }

  void checkpoint(Archive& archive) override {
    climb_.checkpoint(archive);
    exchange(archive, "reviewed", reviewed_);
  }

 private:
  bool is_worth_review() const {
    return objective_.dimension() > 0 && height() > reviewed_ + worth_review_;
  }

  static Eigen::VectorXd position_of(const Place& place) {
    return Eigen::VectorXd::Map(place.position.data(), std::ssize(place.position));
  }

  double height() const { return climb_.foothold().height; }

  /// A climb also ends short of a peak: on a step or a corner, on the level ground beside a bound,
  /// or on a narrow ridge. This sets it going again past each.
  void review(Random& random) {
    constexpr double least_curvature = 1e-6;
    Climb::Foothold best = climb_.foothold();
    const Eigen::VectorXd scales = objective_.scales(best.position);
    for (Eigen::Index k = 0; k < scales.size(); ++k) cross_level_ground(k, scales[k], best);
    if (best.height == height() && !objective_.is_approximate()) {
      if (std::vector<Eigen::Index> held = coordinates_for_trial(scales); !held.empty()) {
        const Treads treads(objective_, best.position, std::move(held));
        best = treads.search(treads.best_from(best.position), random);
      }
    }
    if (best.height > height() + worth_review_) {
      climb_.start(best.position);
    } else {
      climb_.assume(definite_inverse(hessian_at(objective_, climb_.foothold().position), scales,
                                     least_curvature));
    }
  }

  /// Many blocked coordinates are a sign of rounding errors, as beside a singular matrix, where
  /// trials would cost much and gain little.
  std::vector<Eigen::Index> coordinates_for_trial(const Eigen::VectorXd& scales) {
    constexpr std::size_t most_blocked = 6;
    std::vector<Eigen::Index> stepped;
    std::vector<Eigen::Index> blocked;
    for (Eigen::Index k = 0; k < scales.size(); ++k) {
      if (declared_rough_[k] || climb_.foothold().gradient[k] == 0) {
        stepped.push_back(k);
      } else if (is_blocked(k, scales[k])) {
        blocked.push_back(k);
      }
    }
    if (blocked.size() <= most_blocked)
      stepped.insert(stepped.end(), blocked.begin(), blocked.end());
    return stepped;
  }

  /// Whether the slope promises a gain that a short step does not give: there is a corner, or the
  /// model rules out what lies beyond.
  bool is_blocked(Eigen::Index coordinate, double scale) {
    constexpr double short_step = 1e-5;
    constexpr double plain_slope = 0.05;
    const double slope = climb_.foothold().gradient[coordinate];
    if (std::abs(slope) * scale < plain_slope) return false;
    Eigen::VectorXd position = climb_.foothold().position;
    position[coordinate] += std::copysign(short_step * scale, slope);
    return objective_.value(position) < height();
  }

  /// Walks each way along a coordinate until the likelihood falls, which is usually at once.
  void cross_level_ground(Eigen::Index coordinate, double stride, Climb::Foothold& best) {
    constexpr int most_strides = 40;
    constexpr double plain_fall = 0.5;
    for (const double sign : {-1.0, 1.0}) {
      Eigen::VectorXd position = best.position;
      for (int strides = 0; strides < most_strides; ++strides) {
        position[coordinate] += sign * stride;
        const double there = objective_.value(position);
        if (there < best.height - plain_fall) break;
        if (there > best.height + worth_review_) best = {position, there, {}};
      }
    }
  }

  std::vector<bool> declared_rough_;
  Objective& objective_;
  Climb climb_;
  double worth_review_;
  double reviewed_ = -infinity;  ///< The height at the last review.
};

}  // namespace

std::unique_ptr<Search> make_exact_search(const Problem& problem, Objective& objective,
                                          double least_gain) {
  return std::make_unique<ExactSearch>(problem, objective, least_gain);
}

}  // namespace plait
