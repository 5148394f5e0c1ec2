// A text's `NoiseForm`. Places fill the vector lanes, and a single step runs on plain numbers.
#include <utility>

#include "analysis/obstacle.hpp"
#include "derivatives/expansion.hpp"
#include "execution/row_function.hpp"
#include "execution/scalar_machine.hpp"
#include "graph/arithmetic.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/buffers.hpp"

namespace plait::equations {
namespace {

using FormPart = NoiseForm::Part;
using Output = NoiseForm::Output;

std::size_t index_of(FormPart part) { return static_cast<std::size_t>(part); }

/// A move at one place. What reads no input is worked out beforehand, for all places at once.
struct SingleStep {
  SingleStep(const Runtime& runtime, const Expansion& move)
      : inputs(move[Output::values].size() + move.noises),
        standing_terms(standing_parts(move[Output::values])),
        standing(runtime, standing_terms) {
    const Terms leaves = leaves_of(runtime.graph(), Op::state, inputs + standing_terms.size());
    Substitution given;
    for (std::size_t k = 0; k < standing_terms.size(); ++k)
      given.replace(standing_terms[k], leaves[inputs + k]);
    program = ScalarProgram(leaves, given(move[Output::values]), 0);
  }

  static Terms standing_parts(const Terms& values) {
    const auto stands = [](Term term) { return !term.reads(input::states); };
    Terms parts = reachable(values, stands);
    std::erase_if(parts, [&](Term term) { return !stands(term) || term.is(Op::constant); });
    return parts;
  }

  std::size_t inputs;
  Terms standing_terms;
  RowFunction standing;
  ScalarProgram program;
};

/// What all threads share. Each output is compiled when it is first needed.
class FormPrograms {
 public:
  explicit FormPrograms(const Runtime& runtime) : runtime_(runtime) {
    const auto held = runtime.graph().lock();
    parts_.push_back(expand_move(runtime.model.analysed.initial.simulator));
    parts_.push_back(expand_move(runtime.model.analysed.transition.simulator));
    const bool has_counts =
        parts_[0].noises > parts_[0].normals || parts_[1].noises > parts_[1].normals;
    for (Expansion& part : expand_observation(runtime.model.checked, has_counts))
      parts_.push_back(std::move(part));
    shape_ = {parts_[0].pattern(), parts_[1].pattern(), parts_[2].pattern(),
              parts_[2][Output::values] == parts_[3][Output::values]};
    for (std::size_t k = 0; k < 2; ++k)
      steps_.push_back(std::make_unique<SingleStep>(runtime, parts_[k]));
  }

  const NoiseForm::Shape& shape() const { return shape_; }
  const SingleStep& step(FormPart part) const { return *steps_[index_of(part)]; }

  /// On whole rows, with nothing missing, the factors of a covariance may read only parameters.
  const RowFunction& function(FormPart part, Output output, bool has_whole_rows) const {
    Graph& graph = runtime_.graph();
    const auto held = graph.lock();
    std::unique_ptr<RowFunction>& made = functions_[{part, output, has_whole_rows}];
    if (made != nullptr) return *made;
    Substitution whole;
    for (std::size_t k = 0; has_whole_rows && k < runtime_.surroundings.observations; ++k) {
      const Term column = graph.leaf(Op::observed, k);
      whole.replace(equal(column, column), graph.constant(1));
    }
    const Expansion& expansion = parts_[index_of(part)];
    made = std::make_unique<RowFunction>(runtime_, whole(expansion[output]),
                                         expansion.noises + runtime_.model.checked.states.size());
    return *made;
  }

 private:
  Runtime runtime_;
  std::vector<Expansion> parts_;
  NoiseForm::Shape shape_;
  std::vector<std::unique_ptr<SingleStep>> steps_;
  mutable std::map<std::tuple<FormPart, Output, bool>, std::unique_ptr<RowFunction>> functions_;
};

class TextEvaluator final : public Implements<NoiseForm::Evaluator> {
 public:
  TextEvaluator(const Runtime& runtime, const FormPrograms& programs, View<const Row> rows)
      : programs_(programs) {
    for (const Row& row : rows) {
      const Moment own = {&row, Schedule::at(row).clock(0)};
      observed_.push_back(own);
      has_whole_rows_ = has_whole_rows_ && row.observed &&
                        std::none_of(row.y, row.y + runtime.surroundings.observations,
                                     [](double y) { return std::isnan(y); });
      if (&row == rows.data()) {
        moves_[0].moments = {own};
        continue;
      }
      const Steps steps = runtime.schedule.leading_to(row);
      for (std::size_t k = 0; k < steps.count; ++k)
        moves_[1].moments.push_back({&row, steps.clock(k)});
    }
    for (const FormPart part : {FormPart::initial, FormPart::transition})
      moves_[index_of(part)].machine.load(programs.step(part).program);
    const RowValues& values = runtime.surroundings.covariates;
    covariates_.resize(values.count() * moves_[1].moments.size());
    double* next = covariates_.data();
    for (Moment& moment : moves_[1].moments) {
      values.at(*moment.row, moment.clock[clock_time], next);
      moment.covariates = std::exchange(next, next + values.count());
    }
  }

  void bind(const double* parameters) override {
    parameters_ = parameters;
    for (const FormPart part : {FormPart::initial, FormPart::transition}) {
      Move& move = moves_[index_of(part)];
      const SingleStep& step = programs_.step(part);
      move.standing = move.memory.block(step.standing_terms.size(), move.moments.size());
      step.standing.evaluate(parameters, move.moments, {}, move.standing);
    }
  }

  void step(FormPart part, std::size_t place, const double* inputs, double* states) override {
    Move& move = moves_[index_of(part)];
    get_particle(move.standing, place,
                 std::copy_n(inputs, programs_.step(part).inputs, move.machine.leaves()));
    move.machine.run(states);
  }

  void evaluate(FormPart part, Output output, std::size_t first, const ConstBlock& inputs,
                const Block& results) override {
    function(part, output)
        .evaluate(parameters_, moments(part).slice(first, results.count), inputs, results);
  }

  void pull_back(FormPart part, Output output, const ConstBlock& inputs, const ConstBlock& weights,
                 double* by_parameters, const Block& by_inputs) override {
    function(part, output)
        .pull_back(parameters_, moments(part), inputs, weights, by_parameters, by_inputs);
  }

 private:
  struct Move {
    std::vector<Moment> moments;
    Buffer<> memory;
    Block standing;
    ScalarMachine machine;
  };

  View<const Moment> moments(FormPart part) const {
    return part < FormPart::observation ? moves_[index_of(part)].moments : observed_;
  }

  const RowFunction& function(FormPart part, Output output) {
    const RowFunction*& known = functions_[{part, output}];
    if (known == nullptr)
      known = &programs_.function(part, output, has_whole_rows_ && part >= FormPart::observation);
    return *known;
  }

  const FormPrograms& programs_;
  std::array<Move, 2> moves_;
  std::vector<Moment> observed_;
  std::vector<double> covariates_;  ///< At each step of the transition.
  bool has_whole_rows_ = true;
  const double* parameters_ = nullptr;
  std::map<std::pair<FormPart, Output>, const RowFunction*> functions_;
};

class TextNoiseForm final : public Implements<Interface, NoiseForm> {
 public:
  explicit TextNoiseForm(const Runtime& runtime) : runtime_(runtime) {}

  const Shape& shape() const override { return programs().shape(); }
  std::size_t steps(const Row& row) const override {
    return runtime_.schedule.leading_to(row).count;
  }
  Evaluator* evaluator(View<const Row> rows) const override {
    return new TextEvaluator(runtime_, programs(), rows);
  }

 private:
  const FormPrograms& programs() const {
    std::call_once(once_, [&] { programs_.emplace(runtime_); });
    return *programs_;
  }

  Runtime runtime_;
  mutable std::once_flag once_;
  mutable std::optional<FormPrograms> programs_;
};

}  // namespace

std::unique_ptr<Interface> make_noise_form(const Runtime& runtime) {
  // Each input takes a sweep over the graph.
  constexpr std::size_t most_effort = 2'000'000;
  const AnalysedModel& model = runtime.model.analysed;
  std::size_t all_noises = 0;
  for (const Simulator* const move : {&model.transition.simulator, &model.initial.simulator}) {
    const OtherDraws draws = other_draws(*move);
    const std::size_t noises =
        move->normal_draws.size() + draws.mapped.size() + draws.matched.size();
    const std::size_t size = reachable(move->function.outputs).size() +
                             reachable(model.observation_density.outputs).size();
    if ((move->function.outputs.size() + noises) * size > most_effort)
      throw Obstacle({}, "the model is too large for second derivatives");
    all_noises += noises;
  }
  if (all_noises == 0) throw Obstacle({}, "the states have no noise");
  return std::make_unique<TextNoiseForm>(runtime);
}

}  // namespace plait::equations
