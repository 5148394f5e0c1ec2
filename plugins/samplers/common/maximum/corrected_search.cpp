// Up an approximate likelihood, and from its peak to that of the likelihood itself.
#include "../saved_fields.hpp"
#include "calibration.hpp"
#include "search.hpp"

namespace plait {
namespace {

class CorrectedSearch final : public Search {
 public:
  CorrectedSearch(Context& context, Calibration& calibration, std::unique_ptr<Search> fallback)
      : context_(context),
        calibration_(calibration),
        climb_(make_exact_search(context.problem(), calibration.uncorrected(), least_gain)),
        fallback_(std::move(fallback)) {}

  void start(const Place& first, Random& random) override { climb_->start(first, random); }

  void improve(Place& place, std::size_t iteration, Random& random) override {
    if (stage_ == climbing) {
      climb_->improve(place, iteration, random);
      if (climb_->finished() || iteration + 1 >= most_climbing_rows) stage_ = correcting;
    } else if (stage_ == correcting) {
      if (!correct(place, random)) fall_back(place, random);
    } else if (stage_ == falling_back) {
      fallback_->improve(place, rounds_++, random);
    }
  }

  bool finished() const override { return stage_ == ended; }

  void checkpoint(Archive& archive) override {
    exchange_count(archive, "stage", stage_, fallback_ ? falling_back : ended);
    exchange(archive, "rounds", rounds_);
    climb_->checkpoint(archive.part("climb"));
    calibration_.checkpoint(archive.part("calibration"));
    if (stage_ == falling_back) fallback_->checkpoint(archive.part("fallback"));
  }

 private:
  enum Stage : std::uint8_t { climbing, correcting, ended, falling_back };

  static constexpr double least_gain = 3e-3;
  static constexpr std::size_t most_climbing_rows = 40;
  static constexpr std::size_t most_rounds = 10;

  /// Refines the correction, and climbs as far as that can be trusted.
  bool correct(Place& place, Random& random) {
    constexpr double settled_gain = 0.1;
    constexpr std::size_t most_steps = 50;
    const VectorXd centre = VectorXd::Map(place.position.data(), std::ssize(place.position));
    if (rounds_ == 0 && !calibration_.begin_at(centre, random)) return false;
    if (!calibration_.refine(centre, 32 + 4 * place.position.size(), random)) return false;
    Objective& corrected = calibration_.corrected();
    const PeakFrame& frame = calibration_.frame();
    Climb climb(corrected, least_gain / 10);
    climb.start(centre);
    const double before = climb.foothold().height;
    if (before == -infinity) return false;
    climb.assume(calibration_.covariance());
    climb.run(most_steps);
    const double distance = frame.whiten(climb.foothold().position).squaredNorm();
    const double share = std::min(std::sqrt(Correction::reach(frame) / 2 / distance), 1.0);
    VectorXd position = centre + share * (climb.foothold().position - centre);
    if (!(corrected.value(position) > before)) position = centre;
    bool settled = corrected.value(position) < before + settled_gain && calibration_.frame_held();
    if (settled && rounds_ + 1 < most_rounds)
      settled = !calibration_.leave_level_ground(position, random);
    std::ranges::copy(position, place.position.begin());
    place.log_likelihood = corrected.value(position);
    if (++rounds_ == most_rounds || settled) stage_ = ended;
    return true;
  }

  void fall_back(const Place& place, Random& random) {
    stage_ = fallback_ ? falling_back : ended;
    rounds_ = 0;
    if (!fallback_) {
      return context_.warn(
          "A start ended where the particles could not correct the approximation. If it is the "
          "best, the estimate is approximate. Allow the sampler more particles.");
    }
    context_.note("method", "iterated filtering, as the approximation failed");
    fallback_->start(place, random);
  }

  Context& context_;
  Calibration& calibration_;
  std::unique_ptr<Search> climb_;
  std::unique_ptr<Search> fallback_;
  std::size_t stage_ = climbing;
  std::size_t rounds_ = 0;  ///< Of the correction, or else of the fallback.
};

}  // namespace

std::unique_ptr<Search> make_corrected_search(Context& context, Calibration& calibration,
                                              std::unique_ptr<Search> fallback) {
  return std::make_unique<CorrectedSearch>(context, calibration, std::move(fallback));
}

}  // namespace plait
