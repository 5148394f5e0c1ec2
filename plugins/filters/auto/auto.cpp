// A filter that stands for the best of several. The host has already left out those that do not fit
// the model, and takes an exact one, or the only one, in its place.
#include <algorithm>
#include <utility>

#include "choice/likely_point.hpp"
#include "choice/trial.hpp"
#include "plait/abi/approximate_gradient.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/draft/early_rejection.hpp"
#include "plait/abi/draft/stepped_pass.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/pass_cost.hpp"
#include "plait/abi/places.hpp"

namespace plait::choice {
namespace {

class Auto final : public Implements<Filter, FreePass, ConditionalPass, StatedLikelihood,
                                     FilterChoice, ApproximateLikelihood, SteppedPass>,
                   private EarlyRejection {
 public:
  explicit Auto(Context& context)
      : context_(context),
        candidates_(context),
        is_fixed_(Options(context)["particles"].is_number()),
        suggested_(is_fixed_ ? Options(context)["particles"].count() : 0),
        approximating_(first_with(ApproximateLikelihood::id)) {
    if (candidates_.all.size() == 1) take(0, FilterUse::chain);
  }

  /// What a sampler asks for once, as it is made, holds whatever is chosen later.
  const void* extension(const char* wanted) const noexcept override {
    const std::string_view id = wanted;
    if (id == ApproximateGradient::id || id == PassCost::id)
      return approximating_ == nullptr ? nullptr : approximating_->extension(wanted);
    if (id == ApproximateLikelihood::id && approximating_ == nullptr) return nullptr;
    if (id == EarlyRejection::id)
      return first_with(wanted) == nullptr ? nullptr : static_cast<const EarlyRejection*>(this);
    if (id == SteppedPass::id && !std::ranges::all_of(candidates_.all, [&](const Candidate& each) {
          return each.filter->extension(wanted) != nullptr;
        }))
      return nullptr;
    // The answer decides a search's method, so it must be that of the choice.
    const bool decides = id == BlockedPass::id || id == Guidance::id;
    if (decides && first_with(wanted) != nullptr) const_cast<Auto*>(this)->settle();
    if (decides || id == LikelihoodFactors::id) return present().extension(wanted);
    return Implements::extension(wanted);
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    return present().refusal(conditional, path);
  }

  /// A sampler may have settled on a kind of pass that only the first candidate makes.
  double run(const Pass& pass, Random& random) override {
    settle();
    const bool is_refused = index_ > 0 && refusal(!pass.reference.empty(), pass.path) != nullptr;
    last_ = is_refused ? candidates_.all[0].filter.get() : &present();
    if (last_->particles() != particles()) last_->suggest_particles(particles());
    if (const double floor = std::exchange(floor_, -infinity); floor > -infinity) {
      if (auto* const early = find<EarlyRejection>(*last_)) early->end_below(floor);
    }
    return last_->run(pass, random);
  }

  void draw_path(Random& random, View<double> path) override { last_->draw_path(random, path); }
  std::size_t particles() const override { return present().particles(); }
  LikelihoodKind stated_kind() const override { return likelihood_kind(present()); }

  bool suggest_particles(std::size_t count) override {
    if (is_fixed_) return false;
    suggested_ = count;
    return present().suggest_particles(count);
  }

  bool choose(View<const double> parameters, FilterUse use) override {
    const std::size_t before = index_;
    suggested_ = particles();
    try_all(parameters, use);
    return index_ != before;
  }

  void put_off(FilterUse use) override {
    take(use == FilterUse::plainest ? first_plain(candidates_) : 0, FilterUse::search);
  }

  const char* chosen() const override { return candidates_.all[index_].name.c_str(); }
  View<const double> choice() const override { return {&choice_, 1}; }

  void adopt(View<const double> choice) override {
    if (choice.size() != 1 || choice[0] == choice_) return;
    if (choice[0] >= 0 && choice[0] < static_cast<double>(candidates_.all.size()))
      take(static_cast<std::size_t>(choice[0]), FilterUse::search);
  }

  double approximate(View<const double> parameters) override {
    return find<ApproximateLikelihood>(*approximating_)->approximate(parameters);
  }

  /// The first choice comes before it, so that a restored filter makes the same one.
  void anchor(View<const double> parameters) override {
    settle();
    for (const Candidate& each : candidates_.all) {
      if (auto* const own = find<ApproximateLikelihood>(*each.filter)) own->anchor(parameters);
    }
  }

  bool begin(View<const double> parameters, PathMethod path) override {
    return stepped().begin(parameters, path);
  }
  bool extend(View<double> log_terms, Random& random) override {
    return stepped_->extend(log_terms, random);
  }
  std::size_t saved_size() const override { return find<SteppedPass>(present())->saved_size(); }
  void save(double* saved) override { stepped_->save(saved); }
  bool restore(View<const double> parameters, std::size_t rows, const double* saved) override {
    return stepped().restore(parameters, rows, saved);
  }

 private:
  static constexpr double untried = -1;

  void end_below(double floor) override { floor_ = floor; }
  Filter& present() const { return *candidates_.all[index_].filter; }

  Filter* first_with(const char* id) const {
    for (const Candidate& each : candidates_.all) {
      if (each.filter->extension(id) != nullptr) return each.filter.get();
    }
    return nullptr;
  }

  SteppedPass& stepped() {
    settle();
    last_ = &present();
    return *(stepped_ = find<SteppedPass>(*last_));
  }

  void settle() {
    if (choice_ == untried) try_all({}, FilterUse::chain);
  }

  void try_all(View<const double> parameters, FilterUse use) {
    if (candidates_.all.size() == 1) return;
    if (use == FilterUse::plainest && std::ranges::all_of(candidates_.all, &Candidate::is_plain))
      return take(0, use);
    std::vector<std::size_t> counts;
    counts.reserve(candidates_.all.size());
    for (const Candidate& each : candidates_.all) counts.push_back(each.filter->particles());
    std::vector<double> point(parameters.begin(), parameters.end());
    const Prior& prior = *context_.problem().prior;
    if (point.empty()) point = likely_parameters(candidates_, prior);
    const std::size_t best = point.size() == prior.terms().size()
                                 ? best_candidate(candidates_, point, use, counts[index_])
                                 : 0;
    for (std::size_t k = 0; k < counts.size(); ++k)
      candidates_.all[k].filter->suggest_particles(counts[k]);
    take(best, use);
  }

  void take(std::size_t index, FilterUse use) {
    index_ = index;
    choice_ = static_cast<double>(index);
    if (suggested_ > 0) present().suggest_particles(suggested_);
    if (candidates_.all[index].is_unbiased || use == FilterUse::search) return;
    context_.warn(
        ("The results are approximate: no unbiased filter can follow these data, so filter \"" +
         candidates_.all[index].name +
         "\" was taken, and longer runs do not remove its error. To insist on an unbiased filter, "
         "name one.")
            .c_str());
  }

  Context& context_;
  Candidates candidates_;
  bool is_fixed_;
  std::size_t suggested_;  ///< 0 while each candidate keeps its own number of particles.
  Filter* approximating_;
  std::size_t index_ = 0;
  double choice_ = untried;
  Filter* last_ = nullptr;  ///< Of the last pass.
  SteppedPass* stepped_ = nullptr;
  double floor_ = -infinity;
};

}  // namespace
}  // namespace plait::choice

PLAIT_EXPORT(plait::choice::Auto)
