#include "lineages.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/memory.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {
namespace {

/// Each row is one pass, smoothed. The rows' mean keeps the bias of a finite number of particles.
class ParticleSmoother final : public Implements<Sampler> {
 public:
  explicit ParticleSmoother(Context& context)
      : context_(context),
        parameters_(fixed_parameters(*context.problem().prior)),
        filter_(create<Filter>(context, "filter")),
        rows_(context.problem().data->rows.size()),
        summary_(context.problem()),
        tracer_(rows_, summary_),
        fixed_lag_(rows_, Options(context)["lag"].count(), summary_),
        path_count_(Options(context)["paths"].count()),
        path_(path_size(context.problem())) {
    const Options method = Options(context)["method"];
    const bool backward =
        method.is("backward") ||
        (method.is("auto") && filter_->refusal(false, PathMethod::backward) == nullptr);
    if (!backward && filter_->particles() == 0) {
      method.fail(
          R"(an exact filter has no ancestors to follow. Use "backward", or a particle filter.)");
    }
    choose_path_method(*filter_, false, {backward ? PathMethod::backward : PathMethod::trace},
                       method);
    if (method.is("fixed-lag")) {
      observer_ = &fixed_lag_;
    } else if (!backward) {
      observer_ = &tracer_;
    }
    filter_->suggest_particles(usual_particles);
    if (backward) {
      claim_generations(context, filter_->particles(),
                        R"(Use fewer particles, or the "method" "fixed-lag".)");
    }
  }

  /// A fixed lag takes the filtering law at every row.
  void start(Random& /*random*/) override {
    choose_filter(*filter_, parameters_,
                  observer_ == &fixed_lag_ ? FilterUse::plainest : FilterUse::estimates);
    const Options options(context_);
    if (!follows_method() && !options["method"].is("auto")) put_off_choice(*filter_);
    if (!follows_method()) observer_ = &tracer_;
    context_.note("filter", filter_name(*filter_, options["filter"]).c_str());
  }

  void step(const Step& /*step*/, Random& random) override {
    const PathMethod method = observer_ == nullptr ? PathMethod::backward : PathMethod::none;
    log_likelihood_ =
        filter_->run({.parameters = parameters_, .path = method, .observer = observer_}, random);
    if (log_likelihood_ == -infinity) {
      throw std::runtime_error(
          "every particle became impossible. Use more particles, or check the parameters.");
    }
    if (observer_ == nullptr) simulate_backward(random);
  }

  void record(Recorder& recorder) override {
    recorder.column({"log_likelihood", true}, log_likelihood_);
    if (observer_ == nullptr && path_count_ == 1) {
      recorder.path(path_);
    } else {
      summary_.record(recorder);
    }
  }

  void checkpoint(Archive& archive) override {
    checkpoint_choice(archive, *filter_);
    if (!follows_method()) observer_ = &tracer_;
  }

 private:
  static constexpr std::size_t usual_particles = 1024;

  /// The filter that a trial chose may draw no path backward.
  bool follows_method() const {
    return observer_ != nullptr || filter_->refusal(false, PathMethod::backward) == nullptr;
  }

  /// Godsill, Doucet and West (2004).
  void simulate_backward(Random& random) {
    const Block paths = paths_.block(path_.size(), path_count_);
    for (std::size_t i = 0; i < path_count_; ++i) {
      filter_->draw_path(random, path_);
      set_particle(paths, i, path_.data());
    }
    const std::size_t dimension = path_.size() / rows_;
    const std::vector<double> equal(path_count_, 1);
    for (std::size_t row = 0; row < rows_; ++row) {
      summary_.assign(row, {paths[row * dimension], dimension, paths.count, paths.stride},
                      equal.data());
    }
  }

  Context& context_;
  std::vector<double> parameters_;
  std::unique_ptr<Filter> filter_;
  std::size_t rows_;
  StateSummary summary_;
  smoother::Tracer tracer_;
  smoother::FixedLag fixed_lag_;
  FilterObserver* observer_ = nullptr;
  std::size_t path_count_;
  std::vector<double> path_;
  Buffer<> paths_;
  double log_likelihood_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::ParticleSmoother)
