// A model written as text. `docs/language.md` has the language. Each folder here is a stage:
//
//   syntax        text to tree
//   checking      tree to graph (see graph/), with names resolved and loops written out
//   analysis      a function of the graph for each capability that can be proved
//   derivatives   of any such function, as another
//   optimisation  each function to a register program
//   execution     the programs on tiles of particles, behind the `Model` interface
//   ode           the solvers that those call
//   slips         what is valid, but is probably not what its author meant
#include "execution/interpreter.hpp"
#include "job_values.hpp"
#include "plait/abi/discretisation.hpp"
#include "slips/run_time.hpp"
#include "slips/slips.hpp"

namespace plait::equations {
namespace {

DataOutline outline_of(const Context& context) {
  const View<const Row> rows = context.problem().data->rows;
  if (rows.empty()) return {};
  const SeriesFacts facts = facts_of(context);
  return {facts.dates,
          rows[0].time,
          {facts.censored_columns.begin(), facts.censored_columns.end()},
          rows.size() > 1 ? rows[1].elapsed : 0};
}

std::unique_ptr<const LoadedModel> load_model(Context& context, Refinement refinement = {}) {
  const Options options(context);
  const JobValues job(context);
  if (!options["text"].given()) options.fail(R"(give the model's "file", or its "text".)");
  DataOutline outline = outline_of(context);
  const auto load = [&] {
    auto model = std::make_unique<const LoadedModel>(
        options["file"].given() ? options["file"].text() : "text", options["text"].text(),
        [&](Graph& graph) { return job.replacements(graph); }, outline, refinement);
    job.check_names(model->checked);
    return model;
  };
  if (!job.is_absent()) {
    outline.job = &job;
    return load();
  }
  // A small population would have finite states, but a large number is no probability.
  try {
    outline.stand_in = 60'000;
    return load();
  } catch (const InputError&) {
    outline.stand_in = 1;
    return load();
  }
}

class Equations final : public Interpreter, private Compartments, private FinerSteps {
 public:
  explicit Equations(Context& context)
      : Interpreter(load_model(context), context), context_(context) {
    Slips slips(runtime().model.source);
    find_slips(runtime(), facts_of(context), slips);
    for (const std::string& warning : slips.warnings()) context.warn(warning.c_str());
    sources_ = find_sources(runtime().model, slips);
    for (const auto& [state, advice] : sources_) compartments_.push_back({state, advice.c_str()});
    halving_ = find_halving(runtime(), slips);
  }

  const void* extension(const char* wanted) const noexcept override {
    const std::string_view name = wanted;
    if (name == ModelArrays::id) return &arrays_;
    if (name == Compartments::id && !sources_.empty())
      return static_cast<const Compartments*>(this);
    if (name == FinerSteps::id && !halving_.advice.empty())
      return static_cast<const FinerSteps*>(this);
    return Interpreter::extension(wanted);
  }

 private:
  View<const Compartment> compartments() const override { return compartments_; }
  Model* with_halved_steps() const override {
    return new Interpreter(load_model(context_, halving_.refinement), context_);
  }
  const char* advice_on_steps() const override { return halving_.advice.c_str(); }

  Context& context_;
  ArrayViews views_;
  ModelArrays arrays_ = views_.arrays_of(runtime().model.checked);
  std::map<std::size_t, std::string> sources_;
  std::vector<Compartment> compartments_;
  Halving halving_;
};

}  // namespace
}  // namespace plait::equations

PLAIT_EXPORT(plait::equations::Equations)
