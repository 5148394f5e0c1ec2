// Fearnhead and Sherlock, section 1.4: the parameters move while the path stands still.
#include "plait/plugin.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/mcmc/parameter_move.hpp"

namespace plait {
namespace {

class Metropolis final : public Implements<Kernel> {
 public:
  explicit Metropolis(Context& context) : model_(context.problem()), move_(context) {
    // Checked here and not in the manifest, so that a model without it can still be smoothed.
    if (!move_.empty() && model_.capability<TransitionDensity>() == nullptr) {
      Options(context).fail(std::string("parameters can move given the path only with a transition "
                                        "density, which model \"") +
                            context.problem().model_name +
                            "\" lacks. Fix the parameters, or use sampler pmmh.");
    }
  }

  bool moves_path() const override { return false; }
  bool moves_parameter(std::size_t term) const override { return move_.moves(term); }

  void apply(const Step& step, Random& random, ChainState& state) override {
    move_.apply(step, random, state, [&](View<const double> parameters) {
      return model_.bind(parameters) ? model_.path_log_density(state.path) : -infinity;
    });
  }

  void record(Recorder& recorder) override {
    if (!move_.empty()) recorder.column({"accepted"}, move_.acceptance());
  }

  void checkpoint(Archive& archive) override { move_.checkpoint(archive); }

 private:
  BoundModel model_;
  ParameterMove move_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Metropolis)
