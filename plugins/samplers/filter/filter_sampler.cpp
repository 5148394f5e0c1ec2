#include <optional>

#include "../common/state_summary.hpp"
#include "plait/abi/places.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/modelling/reporter.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait {
namespace {

/// The filtered states, and for each row the particles' effective size and the log-likelihood given
/// the rows before. A dip in either shows where the model and the data part.
class Watcher final : public FilterObserver {
 public:
  Watcher(const Problem& problem, const Filter& filter)
      : filter_(filter),
        places_(find<Places>(*problem.model)),
        shown_(Reporter(problem).shown_states()),
        summary_(problem, &filter),
        width_(find<Reporting>(*problem.model) == nullptr ? problem.model->info().states.size()
                                                          : summary_.width()),
        sizes_(problem.data->rows.size() * width_),
        terms_(sizes_) {}

  StateSummary& states() { return summary_; }

  void observe(const Row& row, const Generation& generation) override {
    summary_.observe(row, generation);
    const double size =
        filter_.particles() > 0 ? effective_size(generation.particles) : not_a_number;
    std::fill_n(&sizes_[row.index * width_], width_, size);
    std::fill_n(&terms_[row.index * width_], width_, generation.log_likelihood);
    if (const auto* const blocked = find<BlockedPass>(filter_)) {
      // A block's states have its size, and what is derived from them has the least.
      const View<const double> sizes = blocked->effective_sizes();
      const View<const std::size_t> places = places_->partitions()[blocked->partition()].states;
      for (std::size_t k = 0; k < width_; ++k) {
        sizes_[row.index * width_ + k] =
            k < shown_ ? sizes[blocked->blocks()[places[k]]] : std::ranges::min(sizes);
      }
    }
  }

  void record(Recorder& recorder, bool with_sizes) const {
    summary_.record(recorder);
    recorder.state_column("log_likelihood", terms_);
    if (with_sizes) recorder.state_column("ess", sizes_);
  }

 private:
  const Filter& filter_;
  const Places* places_;
  std::size_t shown_;
  StateSummary summary_;
  std::size_t width_;
  std::vector<double> sizes_;
  std::vector<double> terms_;
};

class FilterSampler final : public Implements<Sampler> {
 public:
  explicit FilterSampler(Context& context)
      : context_(context),
        parameters_(fixed_parameters(*context.problem().prior)),
        filter_(create<Filter>(context, "filter")) {
    choose_path_method(*filter_, false, {PathMethod::none}, Options(context)["filter"]);
    filter_->suggest_particles(usual_particles);
    with_sizes_ = filter_->particles() > 0 || tells_of_no_particles(context, *filter_);
    if (!Options(context)["states"].flag()) return;
    if (find<FilterChoice>(*filter_) != nullptr) {
      plainest_ = create<Filter>(context, "filter");
      follow_filter(*plainest_, *filter_);
    }
    summary_.emplace(context.problem(), *filter_);
  }

  void start(Random& /*random*/) override {
    choose_filter(*filter_, parameters_, FilterUse::estimates);
    const Options option = Options(context_)["filter"];
    std::string note = filter_name(*filter_, option);
    if (plainest_) choose_filter(*plainest_, parameters_, FilterUse::plainest);
    if (has_two_filters()) note += ", and " + filter_name(*plainest_, option) + " for the states";
    context_.note("filter", note.c_str());
  }

  void step(const Step& step, Random& random) override {
    const std::size_t each = std::max<std::size_t>(
        {filter_->particles(), summary_ ? summary_->states().normal_draws() : 0, 64});
    summarised_ = summary_ && step.iteration * each < particles_for_states;
    // A stream of its own, so that what a model reports changes no draw of the filter.
    Random own = {Random(random)(), 1};
    if (summarised_) summary_->states().renew(own);
    Pass pass = {.parameters = parameters_, .observer = summarised_ ? &*summary_ : nullptr};
    if (summarised_ && has_two_filters()) {
      Random apart = {Random(random)(), 2};
      summarised_ = plainest_->run(pass, apart) > -infinity;
      pass.observer = nullptr;
    }
    log_likelihood_ = filter_->run(pass, random);
  }

  void record(Recorder& recorder) override {
    recorder.column({"log_likelihood", true}, log_likelihood_);
    if (summary_ && summarised_ && log_likelihood_ > -infinity)
      summary_->record(recorder, with_sizes_);
  }

  void checkpoint(Archive& archive) override {
    checkpoint_choice(archive, *filter_);
    if (plainest_) checkpoint_choice(archive.part("plainest"), *plainest_);
  }

 private:
  /// The best filter for the likelihood may be a poor one for the filtered states.
  bool has_two_filters() const {
    return plainest_ && find<BlockedPass>(*filter_) == nullptr &&
           !std::ranges::equal(find<FilterChoice>(*plainest_)->choice(),
                               find<FilterChoice>(*filter_)->choice());
  }

  static constexpr std::size_t usual_particles = 1024;
  /// Summarising a pass costs more than the pass, so it stops once this many have been pooled.
  static constexpr std::size_t particles_for_states = 32768;

  Context& context_;
  std::vector<double> parameters_;
  std::unique_ptr<Filter> filter_;
  std::unique_ptr<Filter> plainest_;  ///< Null unless the filter has a choice.
  std::optional<Watcher> summary_;
  bool with_sizes_ = false;
  bool summarised_ = false;
  double log_likelihood_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::FilterSampler)
