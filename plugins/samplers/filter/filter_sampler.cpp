#include <optional>

#include "../common/state_summary.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait {
namespace {

/// The filtered states, and for each row the particles' effective size and the log-likelihood given
/// the rows before. A dip in either shows where the model and the data part.
class Watcher final : public FilterObserver {
 public:
  explicit Watcher(const Problem& problem)
      : summary_(problem),
        width_(problem.model->info().states.size()),
        sizes_(path_size(problem)),
        terms_(sizes_) {}

  void observe(const Row& row, const Generation& generation) override {
    summary_.observe(row, generation);
    std::fill_n(&sizes_[row.index * width_], width_, effective_size(generation.particles));
    std::fill_n(&terms_[row.index * width_], width_, generation.log_likelihood);
  }

  void record(Recorder& recorder, bool has_particles) const {
    summary_.record(recorder);
    recorder.state_column("log_likelihood", terms_);
    if (has_particles) recorder.state_column("ess", sizes_);
  }

 private:
  StateSummary summary_;
  std::size_t width_;
  std::vector<double> sizes_;
  std::vector<double> terms_;
};

class FilterSampler final : public Implements<Sampler> {
 public:
  explicit FilterSampler(Context& context)
      : parameters_(fixed_parameters(*context.problem().prior)),
        filter_(create<Filter>(context, "filter")) {
    choose_path_method(*filter_, false, {PathMethod::none}, Options(context)["filter"]);
    filter_->suggest_particles(usual_particles);
    if (Options(context)["states"].flag()) summary_.emplace(context.problem());
  }

  void start(Random& /*random*/) override {}

  void step(const Step& step, Random& random) override {
    const std::size_t pooled = step.iteration * std::max<std::size_t>(filter_->particles(), 64);
    summarised_ = summary_ && pooled < particles_for_states;
    log_likelihood_ = filter_->run(
        {.parameters = parameters_, .observer = summarised_ ? &*summary_ : nullptr}, random);
  }

  void record(Recorder& recorder) override {
    recorder.column({"log_likelihood", true}, log_likelihood_);
    if (summary_ && summarised_ && log_likelihood_ > -infinity)
      summary_->record(recorder, filter_->particles() > 0);
  }

  void checkpoint(Archive& /*archive*/) override {}

 private:
  static constexpr std::size_t usual_particles = 1024;
  /// Summarising a pass costs more than the pass, so it stops once this many have been pooled.
  static constexpr std::size_t particles_for_states = 32768;

  std::vector<double> parameters_;
  std::unique_ptr<Filter> filter_;
  std::optional<Watcher> summary_;
  bool summarised_ = false;
  double log_likelihood_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::FilterSampler)
