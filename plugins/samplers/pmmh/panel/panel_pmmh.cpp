#include "panel/panel_pmmh.hpp"

#include "../../common/importance_evidence.hpp"
#include "../../common/saved_fields.hpp"
#include "panel/particle_budget.hpp"
#include "plait/plugin.hpp"

namespace plait::panel {
namespace {

class PanelPmmh final : public Implements<Sampler, EvidenceEstimator> {
 public:
  explicit PanelPmmh(Context& context)
      : context_(context),
        state_(context),
        budget_(context, state_),
        hyperparameters_(state_),
        shear_(state_, shared_coordinates()),
        shared_(context, state_, shared_coordinates(),
                [this](Point& candidate) { return carry_followers(candidate); }),
        non_centred_(context, state_, hyperparameters_.coordinates(),
                     [this](Point& candidate) { return hyperparameters_.carry_units(candidate); }),
        joint_(context, state_, hyperparameters_.coordinates_with_shared(),
               [this](Point& candidate) { return hyperparameters_.carry_units(candidate); }),
        unit_acceptances_(state_.units.size()) {
    for (const char* name : {"delayed_acceptance", "fitted_proposal"}) {
      const Options option = Options(context)[name];
      if (!option.is("auto") && option.flag())
        option.fail("this is not for a panel. Leave it out.");
    }
    for (std::size_t unit = 0; unit < state_.units.size(); ++unit)
      unit_moves_.emplace_back(context, state_, unit);
  }

  void start(Random& random) override { state_.start(context_, random); }

  void step(const Step& step, Random& random) override {
    if (step.adapting()) budget_.tune(step, needed_moves(), random);
    const std::uint64_t stream = random();
    state_.units.each([&](std::size_t unit) {
      Random own = {stream, unit};
      unit_acceptances_[unit] =
          unit_moves_[unit].apply(step, shear_, budget_.unit_ceiling(unit), own);
    });
    for (UnitMove& move : unit_moves_) move.end_step(context_, step);
    if (!non_centred_.empty()) {
      hyperparameters_.move_centred(step, random);
      PanelMove& move = joint_.empty() || random.below(2) == 0 ? non_centred_ : joint_;
      non_centred_acceptance_ = move.apply(step, budget_.panel_ceiling(), random);
    }
    if (!shared_.empty()) shared_acceptance_ = shared_.apply(step, budget_.panel_ceiling(), random);
    if (step.adapting()) shear_.learn(step, state_.point.position);
  }

  void record(Recorder& recorder) override {
    recorder.parameters(state_.point.parameters);
    if (!state_.path().empty()) recorder.path(state_.path());
    recorder.column({"log_likelihood"}, state_.log_likelihood());
    double mean = 0;
    for (const double each : unit_acceptances_)
      mean += each / static_cast<double>(unit_acceptances_.size());
    recorder.column({"accepted_units"}, mean);
    if (!shared_.empty()) recorder.column({"accepted_shared"}, shared_acceptance_);
    if (!non_centred_.empty()) recorder.column({"accepted_non_centred"}, non_centred_acceptance_);
  }

  void checkpoint(Archive& archive) override {
    state_.checkpoint(archive.part("state"));
    budget_.checkpoint(archive.part("budget"));
    hyperparameters_.checkpoint(archive.part("centred"));
    shear_.checkpoint(archive.part("shear"));
    shared_.checkpoint(archive.part("shared"));
    non_centred_.checkpoint(archive.part("non_centred"));
    joint_.checkpoint(archive.part("joint"));
    Archive& units = archive.part("units");
    for (std::size_t unit = 0; unit < unit_moves_.size(); ++unit)
      unit_moves_[unit].checkpoint(numbered_part(units, unit));
  }

  Estimate estimate_evidence(View<const double> draws, Random& random) override {
    return importance_evidence(context_, *create<Filter>(context_, "filter"), draws, random);
  }

 private:
  /// Those that every unit's model reads.
  std::vector<std::size_t> shared_coordinates() const {
    std::vector<std::size_t> shared = state_.units.common_coordinates();
    std::erase_if(shared, [&](std::size_t k) {
      return std::ranges::count(hyperparameters_.coordinates(), k) > 0;
    });
    return shared;
  }

  /// Those whose noise is worth more particles. Where units differ much, the centred move will do.
  std::vector<PanelMove*> needed_moves() {
    double alike = 0;
    for (const UnitMove& move : unit_moves_)
      alike += move.prior_acceptance() / static_cast<double>(unit_moves_.size());
    std::vector<PanelMove*> moves;
    if (!shared_.empty()) moves.push_back(&shared_);
    if (!non_centred_.empty() && alike > 0.5) moves.push_back(&non_centred_);
    return moves;
  }

  double carry_followers(Point& candidate) {
    shear_.carry(state_.point.position, candidate.position);
    state_.point.constrain(state_.prior);
    candidate.constrain(state_.prior);
    return candidate.log_prior - state_.point.log_prior;
  }

  Context& context_;
  PanelState state_;
  ParticleBudget budget_;
  Hyperparameters hyperparameters_;
  Shear shear_;
  PanelMove shared_;
  PanelMove non_centred_;
  PanelMove joint_;
  std::vector<UnitMove> unit_moves_;
  std::vector<double> unit_acceptances_;
  double shared_acceptance_ = 0;
  double non_centred_acceptance_ = 0;
};

}  // namespace

Sampler* make_sampler(Context& context) { return new PanelPmmh(context); }

}  // namespace plait::panel
