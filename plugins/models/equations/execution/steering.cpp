#include "plait/abi/steering.hpp"

#include "derivatives/relaxation.hpp"
#include "derivatives/tilts.hpp"
#include "execution/faults.hpp"
#include "execution/runtime.hpp"
#include "plait/plugin.hpp"

namespace plait::equations {
namespace {

/// One kind of step. Its programs are made when they are first run.
class SteeredStep {
 public:
  SteeredStep(const Runtime& runtime, const Simulator& move, bool is_first)
      : runtime_(runtime),
        move_(move),
        is_first_(is_first),
        with_shared_parameters_(program(0)),
        with_own_parameters_(program(input::parameters)) {
    const OtherDraws draws = other_draws(move);
    layout_ = {move.normal_draws.size() + draws.mapped.size() + draws.matched.size(), 1,
               !draws.matched.empty()};
  }

  const NoiseLayout& layout() const { return layout_; }

  bool is_smooth() const {
    const auto held = runtime_.graph().lock();
    return relax(move_).states == move_.function.outputs;
  }

  void take(const Invocation& call) const {
    run(call.parameters.stride == 0 ? with_shared_parameters_ : with_own_parameters_,
        runtime_.surroundings, call);
    if (may_have_fault(call.outputs, equations::Output::values))
      report_faults(runtime_.model, function_, equations::Output::values, runtime_.surroundings,
                    call);
  }

 private:
  LazyProgram program(Inputs varying) {
    return {runtime_.graph(), [this, varying] {
              if (function_.outputs.empty()) function_ = steered(move_, is_first_);
              return compile(function_.outputs, runtime_.model.compiled.derived, varying);
            }};
  }

  Runtime runtime_;
  const Simulator& move_;
  bool is_first_;
  Function function_;
  LazyProgram with_shared_parameters_;
  LazyProgram with_own_parameters_;
  NoiseLayout layout_;
};

class TextSteering final : public Implements<Interface, Steering> {
 public:
  explicit TextSteering(const Runtime& runtime)
      : schedule_(runtime.schedule),
        initial_(runtime, runtime.model.analysed.initial.simulator, true),
        first_(runtime, runtime.model.analysed.transition.simulator, true),
        later_(runtime, runtime.model.analysed.transition.simulator, false) {}

  void steered_step(const Parameters& parameters, const Row& row, std::size_t step,
                    const ConstBlock& previous, const ConstBlock& controls,
                    const Block& results) const override {
    const SteeredStep& kind = row.index == 0 ? initial_ : step == 0 ? first_ : later_;
    const auto clock = (row.index == 0 ? Schedule::at(row) : schedule_.leading_to(row)).clock(step);
    const Steps one = {clock[clock_time], clock[clock_step]};
    kind.take({parameters, row, one, previous, {}, controls, kind.layout(), results});
  }

  bool needs_keys() const override { return initial_.layout().streams || first_.layout().streams; }

  bool has_exact_form() const override { return initial_.is_smooth() && first_.is_smooth(); }

 private:
  const Schedule& schedule_;
  SteeredStep initial_;
  SteeredStep first_;
  SteeredStep later_;
};

}  // namespace

std::unique_ptr<Interface> make_steering(const Runtime& runtime) {
  return std::make_unique<TextSteering>(runtime);
}

}  // namespace plait::equations
