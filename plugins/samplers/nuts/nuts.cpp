// The No-U-Turn sampler on the parameters, over any exact filter. The folder hamiltonian/ has the
// algorithm and its warm-up, for any density. The folder posterior/ has the job's density, and the
// search for its modes.
#include "hamiltonian/tuner.hpp"
#include "hamiltonian/walk.hpp"
#include "plait/abi/derivatives.hpp"
#include "plait/abi/draft/shared_search.hpp"
#include "plait/abi/hamiltonian.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"
#include "plait/toolkit/text/words.hpp"
#include "posterior/mode_search.hpp"

namespace plait::nuts {
namespace {

/// Beyond these dimensions, the matrices of a dense metric or of a climb cost more than they save.
constexpr std::size_t largest_dense = 100;
constexpr std::size_t largest_searched = 1000;

std::unique_ptr<Filter> make_exact_filter(Context& context) {
  auto filter = create<Filter>(context, "filter");
  const Options option = Options(context)["filter"];
  const std::string name = filter_name(*filter, option);
  if (likelihood_kind(*filter) != LikelihoodKind::exact) {
    option.fail("nuts needs an exact likelihood, but filter \"" + name +
                R"(" only estimates it. Use sampler "pmmh". A likelihood is exact if the states )"
                "are linear and Gaussian, are finite, or have no noise.");
  }
  const bool differences = find<LikelihoodGradient>(*filter) == nullptr;
  context.note("filter", (differences ? name + ", with a gradient by differences" : name).c_str());
  if (panel_of(context.problem()) == nullptr) {
    note_no_particles(context, *filter, {"particles", "log-likelihood variance"});
  } else {
    note_no_particles(context, *filter, {"particles in a unit"});
  }
  return filter;
}

bool wants_dense_metric(const Context& context) {
  const Options option = Options(context)["metric"];
  return option.is("auto") ? context.problem().prior->dimension() <= largest_dense
                           : option.is("dense");
}

/// Returns whether the likelihood may have any.
bool warn_of_steps(Context& context) {
  const Problem& problem = context.problem();
  const auto* const rough = find<RoughParameters>(*problem.model);
  if (rough == nullptr) return false;
  std::vector<std::string> names;
  const auto add = [&](std::size_t place) {
    const PriorTerm& term = problem.prior->terms()[place];
    if (term.free && !contains(names, term.name)) names.emplace_back(term.name);
  };
  const PanelLayout* const panel = panel_of(problem);
  for (const std::size_t place : rough->places) {
    if (panel == nullptr) add(place);
    for (const PanelUnit& unit : panel == nullptr ? View<const PanelUnit>() : panel->units)
      add(unit.terms[place]);
  }
  if (names.empty()) return false;
  context.warn(
      ("The likelihood may have steps in " + shorten(join(names)) +
       ", which its gradient does not show. So nuts adds a random walk, and may be very slow. "
       R"(Use sampler "pmmh", or write the model without rounding or comparing them.)")
          .c_str());
  return true;
}

class Nuts final : public Implements<Sampler, SharedSearch, HamiltonianDiagnostics> {
 public:
  explicit Nuts(Context& context)
      : context_(context),
        prior_(*context.problem().prior),
        filter_(make_exact_filter(context)),
        method_(free_path_method(*filter_, context)),
        path_(method_ == PathMethod::none ? 0 : path_size(context.problem())),
        parameters_(prior_.terms().size()),
        relabeller_(context.problem()),
        target_(context.problem(), *filter_),
        density_([this](Site& site) { target_.evaluate(site); }),
        metric_(target_.dimension(), wants_dense_metric(context)),
        search_(context, *filter_, target_, metric_.dense()),
        trajectory_(density_, metric_, target_.dimension(), Options(context)["max_depth"].count()),
        tuner_(trajectory_, target_.dimension(), Options(context)["target_acceptance"].number(),
               [this](std::vector<Site>& draws) { learn_shape(draws); }),
        walk_(density_, target_.dimension()),
        current_(target_.dimension()) {
    context.note("metric", metric_.dense() ? "dense" : "diagonal");
    if (warn_of_steps(context)) walk_.begin(0);
  }

  double search(std::size_t /*warmup*/, Random& random) override {
    const bool suits = prior_.dimension() > 0 && prior_.dimension() <= largest_searched;
    return suits && Options(context_)["search"].flag() ? search_.next_round(random) : 1;
  }

  void start(Random& random) override {
    current_ = search_.draw_start(random);
    const VectorXd scales = target_.posterior().scales(target_.position_of(current_));
    metric_.adopt_scales(scales);
    begin(random);
  }

  void start_chain(std::size_t chain, Random& random) override {
    if (search_.modes().empty()) return start(random);
    const View<const Mode> modes = search_.modes().major();
    const Mode& mode = modes[chain % modes.size()];
    current_ = Modes::start_in(mode, density_, random);
    metric_ = mode.shape;
    begin(random);
  }

  void step(const Step& step, Random& random) override {
    path_key_ = random();
    if (prior_.dimension() == 0) return;
    const bool jumped = search_.modes().jump(current_, density_, random);
    const bool walked = walk_.apply(step, current_, random);
    transition_ = trajectory_.move(current_, tuner_.step_size(), random);
    transition_.moved = transition_.moved || jumped || walked;
    walk_.observe(step, transition_);
    if (step.iteration == step.warmup && walk_.has_begun())
      context_.note("random walk", "added, since the gradient is a poor guide");
    if (step.adapting()) tuner_.learn(step, current_, transition_, random);
    target_.failures().end_step(context_, step, target_.position_of(current_));
  }

  /// The chain does not depend on the path, so only a row that is kept pays for one.
  void record(Recorder& recorder) override {
    prior_.constrain(target_.position_of(current_), parameters_);
    if (!path_.empty()) {
      Random random = {path_key_};
      run_until_possible(*filter_, {.parameters = parameters_, .path = method_}, random);
      filter_->draw_path(random, path_);
    }
    relabeller_.record(recorder, parameters_, path_);
    recorder.column({"log_likelihood"}, current_.log_likelihood);
    record_transition(recorder);
  }

  void checkpoint(Archive& archive) override {
    search_.checkpoint(archive.part("search"));
    target_.checkpoint(archive.part("target"));
    metric_.checkpoint(archive.part("metric"));
    tuner_.checkpoint(archive.part("tuner"));
    walk_.checkpoint(archive.part("walk"));
    current_.checkpoint(archive.part("current"));
  }

 private:
  void begin(Random& random) {
    if (prior_.dimension() > 0) tuner_.start(current_, random);
  }

  void learn_shape(std::vector<Site>& draws) {
    if (target_.rescaling().acts()) target_.rescale(draws, current_);
    metric_.learn(search_.modes().overlaid(draws));
  }

  void record_transition(Recorder& recorder) const {
    const double accepted = transition_.moved ? 1 : 0;
    recorder.column({"accepted"}, accepted);
    // A panel's readers look for the columns of `pmmh`, whose three moves are one here.
    if (panel_of(context_.problem()) != nullptr) {
      for (const char* name : {"accepted_units", "accepted_shared", "accepted_non_centred"})
        recorder.column({name}, accepted);
    }
    recorder.column({"acceptance"}, transition_.acceptance);
    recorder.column({"step_size"}, tuner_.step_size());
    recorder.column({"tree_depth"}, static_cast<double>(transition_.depth));
    recorder.column({"leapfrog_steps"}, static_cast<double>(transition_.leapfrog_steps));
    recorder.column({divergent_column}, transition_.divergent ? 1 : 0);
    recorder.column({saturated_column}, transition_.saturated ? 1 : 0);
    recorder.column({energy_column}, transition_.energy);
  }

  Context& context_;
  const Prior& prior_;
  std::unique_ptr<Filter> filter_;
  PathMethod method_;
  std::vector<double> path_;
  std::vector<double> parameters_;
  Relabeller relabeller_;
  Target target_;
  Density density_;
  Metric metric_;
  ModeSearch search_;
  Trajectory trajectory_;
  Tuner tuner_;
  Walk walk_;
  Site current_;
  Transition transition_;
  std::uint64_t path_key_ = 0;
};

}  // namespace
}  // namespace plait::nuts

PLAIT_EXPORT(plait::nuts::Nuts)
