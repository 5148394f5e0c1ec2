#pragma once

#include "../../common/mixture_moves.hpp"
#include "hamiltonian/moves.hpp"
#include "plait/abi/proposal.hpp"
#include "plait/plugin.hpp"
#include "warmup/constants.hpp"

namespace plait::warmup {

/// What the search has learnt of the posterior's shape.
struct Survey {
  explicit Survey(std::size_t dimension)
      : visits(dimension), variances(dimension, 1), widest{std::vector<double>(dimension)} {}

  void checkpoint(Archive& archive) {
    visits.checkpoint(archive);
    exchange(archive, "variances", View<double>(variances));
    exchange(archive, "widest", View<double>(widest.logged));
    mixture.checkpoint(archive.part("mixture"), variances.size());
  }

  Visits visits;
  std::vector<double> variances;  ///< See `fit_mixture`.
  Chart widest;                   ///< The same.
  StudentMixture mixture;
};

/// The job's proposal, until it is given a survey. From then it makes `MixtureMoves`, and once in
/// warm-up it fits the mixture again, with its own chain's positions added. Given a flow, it
/// makes `HamiltonianMoves`.
class FittedProposal final : public Implements<Proposal> {
 public:
  FittedProposal(Context& context, Filter& filter)
      : problem_(context.problem()),
        filter_(filter),
        unfitted_(create<Proposal>(context, "proposal")),
        screens_(Options(context)["delayed_acceptance"].is("auto") ||
                 Options(context)["delayed_acceptance"].flag()) {}

  void adopt(const Survey& survey) { survey_ = survey; }
  void adopt(const Flow& flow) { hamiltonian_.emplace(problem_, filter_, flow_.emplace(flow)); }
  bool fitted() const { return is_hamiltonian() || !survey_.mixture.empty(); }
  bool is_hamiltonian() const { return hamiltonian_.has_value(); }

  void set_dimension(std::size_t dimension) override {
    unfitted_->set_dimension(dimension);
    survey_ = Survey(dimension);
  }

  double propose(View<const double> current, Random& random, View<double> proposed) override {
    if (hamiltonian_) return hamiltonian_->propose(current, screens_, random, proposed);
    if (!fitted()) return unfitted_->propose(current, random, proposed);
    return moves_.propose(survey_.mixture, current, random, proposed);
  }

  void adapt(const Step& step, const Outcome& outcome) override {
    if (hamiltonian_) return;
    if (!fitted()) return unfitted_->adapt(step, outcome);
    moves_.learn(outcome.acceptance, outcome.ceiling,
                 step.iteration + 1 < step.warmup ? least_share_in_warmup : least_share_in_draws);
    const std::size_t refit_at = step.warmup * refit_percent / 100;
    if (step.iteration > refit_at || step.iteration + longest_survey < refit_at) return;
    survey_.visits.add(
        {.worth = moves_.worth(outcome.position.size()), .position = outcome.position});
    if (step.iteration < refit_at) return;
    survey_.mixture = fit_mixture(survey_.visits, survey_.variances, survey_.widest);
    survey_.visits.clear();
  }

  void checkpoint(Archive& archive) override {
    unfitted_->checkpoint(archive);
    survey_.checkpoint(archive.part("survey"));
    moves_.checkpoint(archive.part("moves"));
    bool has_flow = is_hamiltonian();
    exchange(archive, "has_flow", has_flow);
    if (has_flow && !flow_) adopt(Flow(static_cast<Eigen::Index>(problem_.prior->dimension())));
    if (flow_) flow_->checkpoint(archive.part("flow"));
  }

 private:
  const Problem& problem_;
  Filter& filter_;
  std::unique_ptr<Proposal> unfitted_;
  bool screens_;
  Survey survey_{0};
  MixtureMoves moves_;
  std::optional<Flow> flow_;
  std::optional<HamiltonianMoves> hamiltonian_;
};

}  // namespace plait::warmup
