// Particle marginal Metropolis-Hastings over any filter with a free form (Finke, Doucet and
// Johansen, 2016, algorithm 1): a `PmmhStep` on the parameters, and a path from each accepted pass.
#include "delayed_acceptance.hpp"
#include "plait/toolkit/mcmc/pmmh_chain.hpp"
#include "plait/toolkit/mcmc/relabeller.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {
namespace {

class Pmmh final : public Implements<Sampler> {
 public:
  explicit Pmmh(Context& context)
      : prior_(*context.problem().prior),
        filter_(create<Filter>(context, "filter")),
        approximation_(find<ApproximateLikelihood>(*filter_)),
        method_(free_path_method(*filter_, context)),
        path_(method_ == PathMethod::none ? 0 : path_size(context.problem())),
        chain_(context, *filter_, method_, make_proposal(context),
               {.accept = [this](Random& random) { accept(random); },
                .restart = [this] { anchor_approximation(); }}),
        relabeller_(context.problem()) {
    const std::string name = Options(context)["filter"]["plugin"].text();
    context.note("filter", (delayed_ ? name + ", with delayed acceptance" : name).c_str());
  }

  void start(Random& random) override {
    chain_.start_at(find_start(prior_, *filter_, random), random);
  }

  /// Far from the posterior the estimates are at their noisiest, and would hold the chain there. So
  /// with delayed acceptance, the first quarter of warm-up scouts on the approximation alone.
  void step(const Step& step, Random& random) override {
    if (delayed_ == nullptr || step.iteration >= step.warmup / 4) return chain_.step(step, random);
    chain_.tune(step, random);
    const bool moved = delayed_->scout(chain_.current(), random);
    chain_.learn(step, {.accepted = moved, .probability = moved ? 1.0 : 0.0}, 1);
  }

  void record(Recorder& recorder) override {
    relabeller_.record(recorder, chain_.current().parameters, path_);
    chain_.record(recorder);
  }

  void checkpoint(Archive& archive) override {
    chain_.checkpoint(archive);
    const std::vector<double> anchored = anchor_;
    Archive& first_stage = archive.part("screen");
    exchange(first_stage, "anchor", anchor_);
    if (delayed_ != nullptr) delayed_->checkpoint_test(first_stage);
    if (approximation_ != nullptr && anchor_ != anchored) approximation_->anchor(anchor_);
    exchange(archive, "path", View<double>(path_));
  }

 private:
  std::unique_ptr<Proposal> make_proposal(Context& context) {
    auto proposal = create<Proposal>(context, "proposal");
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

  void accept(Random& random) {
    if (delayed_ != nullptr) delayed_->accept();
    if (!path_.empty()) filter_->draw_path(random, path_);
  }

  void anchor_approximation() {
    if (approximation_ == nullptr) return;
    anchor_ = chain_.current().parameters;
    approximation_->anchor(anchor_);
    if (delayed_ != nullptr) delayed_->start_at(chain_.current());
  }

  const Prior& prior_;
  std::unique_ptr<Filter> filter_;
  ApproximateLikelihood* approximation_;
  std::vector<double> anchor_;
  DelayedAcceptance* delayed_ = nullptr;  ///< The chain's proposal, if acceptance is delayed.
  PathMethod method_;
  std::vector<double> path_;
  PmmhChain chain_;
  Relabeller relabeller_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Pmmh)
