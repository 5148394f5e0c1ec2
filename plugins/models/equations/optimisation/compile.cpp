#include "optimisation/compile.hpp"

#include <algorithm>

#include "graph/systems.hpp"
#include "optimisation/weighted_sums.hpp"

namespace plait::equations {
namespace {

std::uint32_t narrow(std::size_t index) { return static_cast<std::uint32_t>(index); }

bool is_solved(Term term) { return term.is(Op::ode) || term.is(Op::jumps); }

class Compiler {
 public:
  Compiler(const Terms& outputs, const DerivedValues& derived, Inputs varying)
      : outputs_(outputs), varying_(varying | input::particle) {
    const auto is_derived = [&](Term term) {
      return term->inputs == input::parameters && derived.contains(term);
    };
    for (const Term output : outputs) ++uses_[output];
    for (const Term term : reachable(outputs, is_derived)) {
      if (is_derived(term)) {
        registers_[term] = given(Area::parameters, term, derived.at(term));
      } else {
        place(term);
      }
    }
  }

  Program shared() && {
    for (const Term output : outputs_) program_.outputs.push_back(registers_.of(output));
    return std::move(program_);
  }

  Program on_tiles() && {
    for (std::size_t k = outputs_.size(); k-- > 0;) output_places_[outputs_[k]] = k;
    std::vector<Step> steps = steps_for(tile_terms_);
    for (Step& step : steps) {
      if (is_solved(step.value)) step.operands = read_by_system(step.value);
    }
    emit(steps, program_.per_tile, outputs_);
    for (std::size_t k = 0; k < outputs_.size(); ++k) {
      const Register output = {Area::outputs, false, narrow(k)};
      program_.outputs.push_back(output);
      if (registers_.of(outputs_[k]) == output) continue;
      program_.per_tile.push_back(instruction(Op::copy, output, {outputs_[k]}));
    }
    return std::move(program_);
  }

 private:
  Register given(Area area, Term term, std::size_t index) const {
    return {area, !term.reads(varying_), narrow(index)};
  }

  /// Gives a leaf or a shared value its register, and lists the rest for later.
  void place(Term term) {
    // What a system's body reads from outside is computed before the solver starts, never fused.
    for (const Term operand : term->operands)
      uses_[operand] += is_running(term) == is_running(operand) ? 1U : 2U;
    if (is_running(term)) return;
    if (term.is(Op::covariate)) program_.reads_covariates = true;
    if (term.is(Op::observed)) program_.reads_observed = true;
    if (is_leaf(term->op)) {
      registers_[term] = leaf_register(term);
    } else if (term.is(Op::result)) {
      results_[term[0]].push_back(term);
    } else if (term.reads(varying_)) {
      tile_terms_.push_back(term);
    } else {
      registers_[term] = {Area::shared, true, narrow(program_.shared_count++)};
      program_.once.push_back(instruction(term->op, registers_[term], term->operands));
    }
  }

  Register leaf_register(Term term) {
    // clang-format off
    switch (term->op) {
      case Op::parameter: return given(Area::parameters, term, term->index);
      case Op::covariate: return given(Area::covariates, term, term->index);
      case Op::observed: return given(Area::observed, term, term->index);
      case Op::time: return given(Area::clock, term, clock_time);
      case Op::step: return given(Area::clock, term, clock_step);
      case Op::is_first_step: return given(Area::clock, term, clock_is_first_step);
      case Op::previous: return given(Area::previous, term, term->index);
      case Op::state: return given(Area::states, term, term->index);
      case Op::noise:
      case Op::weight: return given(Area::noise, term, term->index);
      default: break;
    }
    // clang-format on
    program_.constants.push_back(term->number);
    return given(Area::constants, term, program_.constants.size() - 1);
  }

  Instruction instruction(Op op, Register target, const Terms& operands) const {
    Instruction made = {.op = op, .target = target};
    for (std::size_t k = 0; k < operands.size(); ++k) {
      made.inputs[k] = registers_.of(operands[k]);
      if (made.inputs[k].is_shared) made.shared_inputs |= static_cast<std::uint8_t>(1U << k);
    }
    return made;
  }

  std::vector<Step> steps_for(const Terms& terms) const {
    return join_weighted_sums(fuse(terms, uses_), uses_, varying_);
  }

  Register new_tile() {
    if (free_tiles_.empty()) return {Area::tiles, false, narrow(program_.tile_count++)};
    const Register tile = free_tiles_.back();
    free_tiles_.pop_back();
    return tile;
  }

  Register target_for(Term term) {
    const auto output = output_places_.find(term);
    return registers_[term] = output == output_places_.end()
                                  ? new_tile()
                                  : Register{Area::outputs, false, narrow(output->second)};
  }

  /// A tile is reused after the last step that reads it, unless its term is among `kept`.
  void emit(const std::vector<Step>& steps, std::vector<Instruction>& instructions,
            const Terms& kept) {
    TermArray<const Step*> last_readers;
    for (const Step& step : steps) {
      for (const Term operand : step.operands) last_readers[operand] = &step;
    }
    for (const Term term : kept) last_readers[term] = nullptr;
    const auto release = [&](const Step& step) {
      for (const Term operand : step.operands) {
        if (last_readers.of(operand) != &step) continue;
        last_readers[operand] = nullptr;
        if (const Register place = registers_.of(operand); place.area == Area::tiles)
          free_tiles_.push_back(place);
      }
    };
    for (const Step& step : steps) {
      if (step.op < Op::density) {
        Instruction made = instruction(step.op, {}, step.operands);
        release(step);
        made.target = target_for(step.value);
        instructions.push_back(made);
      } else {
        program_.calls.push_back(call(step));
        instructions.push_back({.op = step.op, .call = narrow(program_.calls.size() - 1)});
        release(step);
      }
    }
  }

  Call call(const Step& step) {
    const Term term = step.value;
    Call made = {.law = term->law};
    const Terms& operands = is_solved(term) ? term->operands : step.operands;
    std::size_t inputs = operands.size();
    std::size_t results = term.is(Op::leavers) ? inputs - 3 : 1;
    if (is_solved(term)) {
      made.system = &term->graph->system_of(term);
      results = term.is(Op::ode) ? made.system->variables : inputs - 1;
      inputs = 1 + made.system->variables;
    }
    for (std::size_t k = 0; k < inputs; ++k) made.inputs.push_back(registers_.of(operands[k]));
    if (!has_results(term->op)) {
      made.results = {target_for(term)};
      return made;
    }
    made.results.resize(results);
    for (const Term result : results_.at(term)) made.results[result->index] = target_for(result);
    std::vector<Register> unread;
    for (Register& result : made.results) {
      if (result.is_shared) result = unread.emplace_back(new_tile());
    }
    if (is_solved(term)) add_body(term, made);
    free_tiles_.insert(free_tiles_.end(), unread.begin(), unread.end());
    return made;
  }

  /// All that a system needs from the steps before it.
  static Terms read_by_system(Term system) {
    Terms terms = body_of(system);
    terms.insert(terms.end(), system->operands.begin(), system->operands.end());
    std::erase_if(terms, is_running);
    return terms;
  }

  /// The body runs many times over, so it frees no tile that it did not take.
  void add_body(Term system, Call& made) {
    for (std::size_t k = 0; k < made.system->variables; ++k) made.running.push_back(new_tile());
    made.running_time = new_tile();
    Terms kept = speeds_of(system);
    Terms computed;
    for (const Term term : body_of(system)) {
      (is_running(term) && !is_leaf(term->op) ? computed : kept).push_back(term);
      if (term.is(Op::running)) registers_[term] = made.running[term->index];
      if (term.is(Op::running_time)) registers_[term] = made.running_time;
      if (term.is(Op::running_covariate)) made.running_covariates.push_back(target_for(term));
    }
    emit(steps_for(computed), made.body, kept);
    for (const Term speed : speeds_of(system)) made.speeds.push_back(registers_.of(speed));
    if (!system.is(Op::ode)) return;
    made.alone = std::make_shared<OdeProgram>(system);
    for (const Term input : inputs_of(system)) made.standing.push_back(registers_.of(input));
  }

  const Terms& outputs_;
  Inputs varying_;
  Program program_;
  Terms tile_terms_;
  Uses uses_;
  TermMap<Terms> results_;
  TermMap<std::size_t> output_places_;
  TermArray<Register> registers_;
  std::vector<Register> free_tiles_;
};

}  // namespace

Program compile(const Terms& outputs, const DerivedValues& derived, Inputs varying) {
  return Compiler(outputs, derived, varying).on_tiles();
}

Program compile_shared(const Terms& outputs, const DerivedValues& derived) {
  return Compiler(outputs, derived, 0).shared();
}

}  // namespace plait::equations
