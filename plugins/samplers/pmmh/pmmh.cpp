// Particle marginal Metropolis-Hastings over any filter with a free form (Finke, Doucet and
// Johansen, 2016, algorithm 1): a `PmmhStep` on the parameters, and a path from each accepted pass.
// The folder warmup/ has the search that comes first, and the proposal that it fits. The folder
// hamiltonian/ has the moves that follow an approximation's gradient, and panel/ has the form for
// panels.
#include <optional>

#include "../common/importance_evidence.hpp"
#include "delayed_acceptance.hpp"
#include "panel/panel_pmmh.hpp"
#include "plait/abi/draft/shared_search.hpp"
#include "plait/abi/guidance.hpp"
#include "plait/abi/panel_layout.hpp"
#include "plait/abi/pass_cost.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/mcmc/pmmh_chain.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"
#include "warmup/approximate_climb.hpp"
#include "warmup/fitted_proposal.hpp"
#include "warmup/search.hpp"

namespace plait {
namespace {

/// A job that has set up a proposal of its own gets that one.
bool wants_fitted_proposal(const Options& options) {
  if (!options["fitted_proposal"].is("auto")) return options["fitted_proposal"].flag();
  const Options proposal = options["proposal"];
  return proposal["plugin"].is("adaptive") && proposal["independent_share"].is("auto") &&
         !proposal["componentwise"].flag();
}

/// A screen spares about half of the passes. A filter that is guided needs the approximation
/// anyway.
bool screen_pays(const Filter& filter) {
  const auto* const cost = find<PassCost>(filter);
  const bool stands_apart =
      find<ApproximateGradient>(filter) != nullptr && find<Guidance>(filter) == nullptr;
  if (cost == nullptr || !stands_apart) return true;
  const PassCost::Operations operations = cost->pass_cost();
  return 2 * operations.fixed <
         static_cast<double>(filter.particles()) * operations.per_plain_particle;
}

class Pmmh final : public Implements<Sampler, SharedSearch, EvidenceEstimator> {
 public:
  static Sampler* make(Context& context) {
    return panel_of(context.problem()) ? panel::make_sampler(context) : new Pmmh(context);
  }

  explicit Pmmh(Context& context)
      : context_(context),
        prior_(*context.problem().prior),
        filter_(create<Filter>(context, "filter")),
        approximation_(find<ApproximateLikelihood>(*filter_)),
        method_(free_path_method(*filter_, context)),
        path_(method_ == PathMethod::none ? 0 : path_size(context.problem())),
        chain_(context, *filter_, method_, make_proposal(context),
               {.accept = [this](Random& random) { accept(random); },
                .restart = [this] { anchor_approximation(); }}),
        relabeller_(context.problem()),
        climb_(prior_) {
    put_off_choice(*filter_);
    note_filter();
    note_no_particles(context, *filter_, {"particles"});
  }

  double search(std::size_t warmup, Random& random) override {
    if (!Options(context_)["search"].flag() || !warmup::Search::suits(prior_, *filter_, warmup))
      return 1;
    if (!search_) search_.emplace(context_, *filter_);
    return search_->next_round(warmup, random);
  }

  void start(Random& random) override {
    chain_.start_at(find_start(context_, prior_, *filter_, random), random);
    choose(FilterUse::search, random);
    climb_.begin_at(chain_.current());
  }

  void start_chain(std::size_t chain, Random& random) override {
    if (search_ && search_->ran_away()) search_.reset();
    if (!search_) return start(random);
    climb_.pass_over();
    const Point first = search_->start_of(chain, random);
    if (search_->settled()) {
      if (search_->tuned()) chain_.adopt_tuning(search_->variance());
      if (wants_fitted_proposal(context_)) adopt_proposal(*search_);
    }
    // An untuned proposal may go where the filter's arithmetic fails, so all of those are screened.
    if (delayed_ != nullptr && search_->settled()) delayed_->screen_only(warmup::screened_share);
    if (!proposal_->is_hamiltonian() && !(search_->approximation_holds() && screen_pays(*filter_)))
      distrust_approximation();
    note_filter();
    if (delayed_ != nullptr && proposal_->is_hamiltonian()) delayed_->screen_only(0);
    if (approximation_ != nullptr) approximation_->anchor(anchor_ = search_->anchor());
    search_.reset();
    chain_.start_at(first, random);
  }

  void step(const Step& step, Random& random) override {
    const std::size_t shared = shared_part(step.warmup);
    if (step.iteration < shared) return;
    if (!proposal_->fitted() && step.adapting() && step.iteration == step.warmup / 2)
      choose(FilterUse::chain, random);
    if (delayed_ == nullptr || !climb_.covers(step)) {
      chain_.step({step.iteration - shared, step.warmup - shared}, random);
    } else if (!climb_.step(step, chain_, *delayed_, *filter_, random)) {
      distrust_approximation();
      chain_.start_at(climb_.start(), random);
    }
    if (delayed_ != nullptr)
      delayed_->failures().end_step(context_, step, chain_.current().position);
  }

  void record(Recorder& recorder) override {
    relabeller_.record(recorder, chain_.current().parameters, path_);
    chain_.record(recorder);
  }

  void checkpoint(Archive& archive) override {
    bool searching = search_.has_value();
    exchange(archive, "searching", searching);
    if (searching && !search_) search_.emplace(context_, *filter_);
    if (searching) return search_->checkpoint(archive.part("search"));
    chain_.checkpoint(archive);
    const std::vector<double> anchored = anchor_;
    Archive& first_stage = archive.part("screen");
    exchange(first_stage, "anchor", anchor_);
    climb_.checkpoint(first_stage);
    if (delayed_ != nullptr) delayed_->checkpoint_test(first_stage);
    if (approximation_ != nullptr && anchor_ != anchored) approximation_->anchor(anchor_);
    exchange(archive, "path", View<double>(path_));
  }

  Estimate estimate_evidence(View<const double> draws, Random& random) override {
    return importance_evidence(context_, *filter_, draws, random);
  }

 private:
  std::unique_ptr<Proposal> make_proposal(Context& context) {
    auto proposal = std::make_unique<warmup::FittedProposal>(context, *filter_);
    proposal_ = proposal.get();
    const Options option = Options(context)["delayed_acceptance"];
    if (option.is("auto") ? approximation_ == nullptr : !option.flag()) return proposal;
    if (approximation_ == nullptr) {
      option.fail(
          "the filter has no approximate likelihood. Use filter twisted, or leave this out.");
    }
    auto delayed =
        std::make_unique<DelayedAcceptance>(std::move(proposal), prior_, *approximation_);
    delayed_ = delayed.get();
    return delayed;
  }

  void adopt_proposal(const warmup::Search& search) {
    if (search.flow() == nullptr) return proposal_->adopt(search.survey());
    proposal_->adopt(*search.flow());
    context_.note("proposal", "Hamiltonian moves on the filter's approximation");
  }

  /// How much of warm-up the search stands for.
  std::size_t shared_part(std::size_t warmup) const {
    if (proposal_->is_hamiltonian()) return warmup - warmup * warmup::own_warmup_percent / 100;
    return proposal_->fitted() ? warmup / 2 : 0;
  }

  void distrust_approximation() {
    if (delayed_ == nullptr || !Options(context_)["delayed_acceptance"].is("auto")) return;
    delayed_->screen_only(0);
    note_filter();
  }

  /// For a chain that tunes itself.
  void choose(FilterUse use, Random& random) {
    if (!choose_filter(*filter_, chain_.current().parameters, use)) return;
    note_filter();
    chain_.start_at(Point(chain_.current()), random);
  }

  void note_filter() {
    const bool delayed = delayed_ != nullptr && delayed_->screens();
    const std::string name = filter_name(*filter_, Options(context_)["filter"]);
    context_.note("filter", (delayed ? name + ", with delayed acceptance" : name).c_str());
  }

  void accept(Random& random) {
    if (delayed_ != nullptr) delayed_->accept();
    if (!path_.empty()) filter_->draw_path(random, path_);
  }

  /// After a search that settled, the anchor stays at its best point.
  void anchor_approximation() {
    if (approximation_ == nullptr) return;
    if (!proposal_->fitted()) approximation_->anchor(anchor_ = chain_.current().parameters);
    if (delayed_ == nullptr) return;
    delayed_->start_at(chain_.current());
    delayed_->failures().report(context_);
  }

  Context& context_;
  const Prior& prior_;
  std::unique_ptr<Filter> filter_;
  ApproximateLikelihood* approximation_;
  std::vector<double> anchor_;
  warmup::FittedProposal* proposal_ = nullptr;
  DelayedAcceptance* delayed_ = nullptr;  ///< Around `proposal_`, if acceptance is delayed.
  PathMethod method_;
  std::vector<double> path_;
  PmmhChain chain_;
  Relabeller relabeller_;
  std::optional<warmup::Search> search_;  ///< From its first round until the chain starts.
  warmup::ApproximateClimb climb_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Pmmh)
